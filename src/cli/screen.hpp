#pragma once

#include <condition_variable>
#include <optional>
#include <string>
#include <thread>

#include "parallel/comm.hpp"
#include "parallel/profile.hpp"

namespace saddle::cli {

/// Both print on the root only: to standard output, and as a notice to standard error.
void say(const Comm& comm, std::string_view text);
void warn(const Comm& comm, std::string_view text);

/// How long a log waits between two lines. They come ever more rarely, so that it stays short.
double pause_after(double seconds);

/// Shows that the program is alive while it prints nothing else, from a thread of the root's. A
/// terminal gets a line that is redrawn in place, and a log gets plain lines.
class Ticker {
 public:
  Ticker(const Comm& comm, bool is_quiet);
  Ticker(const Ticker&) = delete;
  Ticker& operator=(const Ticker&) = delete;
  ~Ticker();

  /// How far the solve is.
  struct Headway {
    double share = 0;
    std::string detail;
    std::optional<double> seconds_left = {};
  };

  void show(std::optional<Headway> headway);

 private:
  void run();
  std::string live_line() const;

  Stopwatch clock_;
  std::optional<Headway> headway_;
  double headway_seconds_ = 0;
  bool is_done_ = false;
  std::condition_variable wake_;
  std::thread thread_;
};

}  // namespace saddle::cli
