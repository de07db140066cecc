#pragma once

#include <chrono>

namespace saddle {

enum class Event { Read, Setup, Estimate, Steps, Pass, Check, Factor, Write };

/// Times a scope for PETSc's -log_view.
class LoggedEvent {
 public:
  explicit LoggedEvent(Event event);
  LoggedEvent(const LoggedEvent&) = delete;
  LoggedEvent& operator=(const LoggedEvent&) = delete;
  ~LoggedEvent();

 private:
  int id_;
};

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

}  // namespace saddle
