#include "cli/terminal.hpp"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>

namespace saddle::cli {
namespace {

std::size_t width_of(int file) {
  constexpr std::size_t usual = 80;
  winsize size{};
  if (isatty(file) == 0) return 0;
  return ioctl(file, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : usual;
}

bool is_open_mpi_rank(const std::filesystem::path& process) {
  std::ifstream environment(process / "environ");
  for (std::string variable; std::getline(environment, variable, '\0');) {
    if (variable.starts_with("OMPI_COMM_WORLD_RANK=")) return true;
  }
  return false;
}

std::filesystem::path parent_of(const std::filesystem::path& process) {
  std::ifstream status(process / "status");
  std::string word;
  while (status >> word && word != "PPid:") {
  }
  status >> word;
  return "/proc/" + word;
}

}  // namespace

// Open MPI gives each rank a terminal even where mpirun writes to a file, so mpirun's own output
// decides. Scripts may stand between the two.
std::size_t terminal_width() {
  const char* type = std::getenv("TERM");
  if (isatty(STDOUT_FILENO) == 0 || (type != nullptr && std::string_view(type) == "dumb")) return 0;
  std::filesystem::path process = "/proc/self";
  if (!is_open_mpi_rank(process)) return width_of(STDOUT_FILENO);
  while (is_open_mpi_rank(process)) process = parent_of(process);
  std::error_code error;
  const std::string output = std::filesystem::read_symlink(process / "fd/1", error);
  if (!output.starts_with("/dev/pts/") && !output.starts_with("/dev/tty")) return 0;
  const int file = open(output.c_str(), O_WRONLY | O_NOCTTY | O_NONBLOCK);
  const std::size_t width = width_of(file);
  close(file);
  return width;
}

}  // namespace saddle::cli
