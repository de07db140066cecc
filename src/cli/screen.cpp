#include "cli/screen.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <mutex>

#include "cli/terminal.hpp"
#include "parallel/activity.hpp"

namespace saddle::cli {
namespace {

constexpr std::string_view erase_line = "\r\x1B[K";

// What the program's thread and the ticker's share.
std::mutex guard;
bool has_live_line = false;
Stopwatch since_last_line;

// A Slurm log is a file, which would hold the text back.
void put(std::FILE* stream, std::string_view text) {
  static_cast<void>(std::fwrite(text.data(), 1, text.size(), stream));
  static_cast<void>(std::fflush(stream));
}

void clear_live_line() {
  if (std::exchange(has_live_line, false)) put(stdout, erase_line);
}

std::string duration(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", seconds);
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60)
                        : fmt::format("{:.1f} h", seconds / 3600);
}

std::string bar(double share) {
  constexpr int width = 16;
  const int filled = static_cast<int>(std::clamp(share, 0.0, 1.0) * width);
  return fmt::format("[{}{}] {:2.0f}%", std::string(filled, '#'), std::string(width - filled, '-'),
                     100 * share);
}

}  // namespace

void say(const Comm& comm, std::string_view text) {
  if (!comm.is_root()) return;
  const std::scoped_lock lock(guard);
  clear_live_line();
  fmt::print("{}", text);
  put(stdout, "");
  since_last_line = {};
}

void warn(const Comm& comm, std::string_view text) {
  if (!comm.is_root()) return;
  const std::scoped_lock lock(guard);
  clear_live_line();
  fmt::print(stderr, "saddle: note: {}\n", text);
}

double pause_after(double seconds) { return std::clamp(seconds / 40, 1.0, 60.0); }

Ticker::Ticker(const Comm& comm, bool is_quiet) {
  since_last_line = {};
  if (comm.is_root() && !is_quiet) thread_ = std::thread([this] { run(); });
}

Ticker::~Ticker() {
  if (!thread_.joinable()) return;
  {
    const std::scoped_lock lock(guard);
    is_done_ = true;
    clear_live_line();
  }
  wake_.notify_one();
  thread_.join();
}

void Ticker::show(std::optional<Headway> headway) {
  if (!thread_.joinable()) return;
  const std::scoped_lock lock(guard);
  headway_ = std::move(headway);
  headway_seconds_ = clock_.seconds();
}

std::string Ticker::live_line() const {
  const Activity::State activity = Activity::current();
  const double now = clock_.seconds();
  std::string line = duration(now) + " ";
  if (!headway_) return line + (activity.share ? bar(*activity.share) + " " : "") + activity.name;
  line += bar(headway_->share) + " " + headway_->detail;
  const double left = headway_->seconds_left.value_or(0) - (now - headway_seconds_);
  if (left > 0) line += fmt::format(", about {} left", duration(std::max(left, 1.0)));
  return activity.name.empty() ? line : line + ", " + activity.name;
}

void Ticker::run() {
  const std::size_t width = terminal_width();
  std::unique_lock lock(guard);
  while (!wake_.wait_for(lock, std::chrono::milliseconds(250), [&] { return is_done_; })) {
    if (width > 0) {
      put(stdout, fmt::format("{}{}", erase_line, live_line().substr(0, width - 1)));
      has_live_line = true;
    } else if (since_last_line.seconds() >= pause_after(clock_.seconds()) + 0.75) {
      const Activity::State activity = Activity::current();
      put(stdout,
          fmt::format("({:.0f} s) {}{}\n", clock_.seconds(),
                      activity.name.empty() ? "iterating" : activity.name,
                      activity.share ? fmt::format(", {:.0f}%", 100 * *activity.share) : ""));
      since_last_line = {};
    }
  }
}

}  // namespace saddle::cli
