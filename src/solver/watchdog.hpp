#pragma once

#include <array>
#include <optional>

#include "parallel/comm.hpp"
#include "parallel/profile.hpp"

namespace saddle {

/// Watches the clock and the stop requests, so that all ranks act on them at the same step.
class Watchdog {
 public:
  Watchdog(const Comm& comm, std::optional<double> time_limit);

  /// Collective. Shares what each rank has seen while `work` runs, so that a check's own reduction
  /// hides the wait.
  void poll_during(FunctionRef<void()> work);

  /// As of the last poll, and the same on all ranks.
  double seconds() const { return shared_[0]; }
  bool is_interrupted() const { return shared_[1] > 0; }
  bool is_out_of_time() const { return time_limit_ && seconds() >= *time_limit_; }

  std::optional<double> time_left() const;

  /// How many of the wanted steps fit in the time that is left, at the pace since the last call. At
  /// least 1. `work` is a step's, as Operator::work gives it.
  Index steps_in_time(Index done, Index wanted, double work);

 private:
  Comm comm_;
  std::optional<double> time_limit_;
  Stopwatch clock_;
  std::array<double, 2> shared_{};
  Index steps_at_last_call_ = -1;
  double seconds_at_last_call_ = 0;
};

}  // namespace saddle
