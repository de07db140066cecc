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

/// Running totals of this process's communication.
struct Traffic {
  double seconds = 0;  ///< In Saddle's own exchanges and reductions, waiting included.
  double messages = 0;
  double bytes = 0;
  double collectives = 0;
};

/// Messages and collectives come from PETSc's counters, which see its calls as well as ours.
Traffic traffic_so_far();

/// Adds a scope's time to the traffic, and the bytes that it sends in a collective.
class Communicating {
 public:
  explicit Communicating(double collective_bytes = 0) : bytes_(collective_bytes) {}
  Communicating(const Communicating&) = delete;
  Communicating& operator=(const Communicating&) = delete;
  ~Communicating();

 private:
  double bytes_;
  Stopwatch clock_;
};

}  // namespace saddle
