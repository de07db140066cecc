#include "cli/subprocess.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

#include "parallel/fail.hpp"

namespace saddle::cli {
namespace {

std::vector<std::string> copy_environment() noexcept {
  std::vector<std::string> entries;
  for (char** entry = environ; *entry != nullptr; ++entry) entries.emplace_back(*entry);
  return entries;
}

const std::vector<std::string> first_environment = copy_environment();  // before main starts MPI

std::vector<char*> pointers_to(std::vector<std::string>& strings) {
  std::vector<char*> pointers(strings.size() + 1, nullptr);
  for (std::size_t k = 0; k < strings.size(); ++k) pointers[k] = strings[k].data();
  return pointers;
}

}  // namespace

Finished run_program(std::vector<std::string> words, bool shows_errors,
                     const std::vector<std::string>& defaults) {
  std::array<int, 2> channel{};
  if (pipe2(channel.data(), O_CLOEXEC) != 0) fail("cannot make a pipe: {}", std::strerror(errno));
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, channel[1], STDOUT_FILENO);
  if (!shows_errors)
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  std::vector<std::string> environment = first_environment;
  for (const std::string& setting : defaults) {
    const std::string name = setting.substr(0, setting.find('=') + 1);
    const auto sets_it = [&](const std::string& entry) { return entry.starts_with(name); };
    if (std::ranges::none_of(environment, sets_it)) environment.push_back(setting);
  }
  pid_t child = 0;
  const int error = posix_spawnp(&child, words[0].c_str(), &actions, nullptr,
                                 pointers_to(words).data(), pointers_to(environment).data());
  posix_spawn_file_actions_destroy(&actions);
  close(channel[1]);

  Finished finished{127, {}};
  std::array<char, 4096> buffer{};
  for (ssize_t count = 0; (count = read(channel[0], buffer.data(), buffer.size())) > 0;) {
    finished.output.append(buffer.data(), count);
  }
  close(channel[0]);
  int status = 0;
  if (error == 0 && waitpid(child, &status, 0) == child) {
    finished.code = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  }
  return finished;
}

}  // namespace saddle::cli
