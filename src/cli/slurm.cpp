#include "cli/slurm.hpp"

#include <algorithm>
#include <cstdlib>
#include <ctime>

#include "cli/subprocess.hpp"
#include "io/numbers.hpp"

namespace saddle::cli {
namespace {

/// squeue writes [DAYS-][HOURS:]MINUTES:SECONDS, or a word such as UNLIMITED.
std::optional<double> parse_duration(std::string text) {
  std::ranges::replace_if(
      text, [](char c) { return c == '-' || c == ':' || c == '\n'; }, ' ');
  const auto fields = split_words(text);
  constexpr std::array<double, 4> units{1, 60, 3600, 86'400};
  if (fields.size() < 2 || fields.size() > units.size()) return std::nullopt;
  double seconds = 0;
  for (std::size_t k = 0; k < fields.size(); ++k) {
    const auto value = parse_number(fields[fields.size() - 1 - k]);
    if (!value) return std::nullopt;
    seconds += units[k] * *value;
  }
  return seconds;
}

// Slurm sets SLURM_JOB_END_TIME from release 23.02 on.
std::optional<double> ask_slurm() {
  if (const char* end = std::getenv("SLURM_JOB_END_TIME")) {
    if (const auto time = parse_number(end)) return *time - static_cast<double>(std::time(nullptr));
  }
  const char* job = std::getenv("SLURM_JOB_ID");
  if (job == nullptr || !parse_whole(job)) return std::nullopt;
  // An array's own id lists all its tasks, so pick this one's line.
  const Finished query =
      run_program({"timeout", "20", "squeue", "-h", "-j", job, "-o", "%A %L"}, false);
  const std::string prefix = "\n" + std::string(job) + " ";
  const std::string lines = "\n" + query.output;
  const std::size_t line = lines.find(prefix);
  if (query.code != 0 || line == std::string::npos) return std::nullopt;
  const std::size_t first = line + prefix.size();
  return parse_duration(lines.substr(first, lines.find('\n', first) - first));
}

}  // namespace

bool is_in_slurm_job() { return std::getenv("SLURM_JOB_ID") != nullptr; }

std::optional<double> slurm_seconds_left(const Comm& comm) {
  std::optional<double> seconds;
  comm.on_root([&] { seconds = ask_slurm(); });
  return comm.broadcast_value(seconds);
}

}  // namespace saddle::cli
