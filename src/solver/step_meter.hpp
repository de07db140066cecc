#pragma once

#include "parallel/comm.hpp"
#include "parallel/profile.hpp"
#include "saddle/summary.hpp"

namespace saddle {

/// Adds up the time and the traffic of the steps alone, without the checks between them.
class StepMeter {
 public:
  /// `steps` returns how many it took.
  Index measure(FunctionRef<Index()> steps) {
    const Traffic before = traffic_so_far();
    const Stopwatch clock;
    const Index taken = steps();
    const Traffic after = traffic_so_far();
    seconds_ += clock.seconds();
    steps_ += taken;
    sum_ = {sum_.seconds + after.seconds - before.seconds,
            sum_.messages + after.messages - before.messages,
            sum_.bytes + after.bytes - before.bytes,
            sum_.collectives + after.collectives - before.collectives};
    return taken;
  }

  /// Collective.
  StepProfile profile(const Comm& comm) const {
    if (steps_ == 0) return {};
    const auto steps = static_cast<double>(steps_);
    const double computing = seconds_ - sum_.seconds;
    const auto most =
        comm.max(std::array{seconds_, computing, sum_.messages, sum_.bytes, sum_.collectives});
    const double mean_computing = comm.sum(computing) / comm.size();
    return {.seconds = most[0] / steps,
            .compute_seconds = mean_computing / steps,
            .communication_seconds = comm.sum(sum_.seconds) / comm.size() / steps,
            .imbalance = most[1] / mean_computing,
            .messages = most[2] / steps,
            .bytes = most[3] / steps,
            .collectives = most[4] / steps};
  }

 private:
  Index steps_ = 0;
  double seconds_ = 0;
  Traffic sum_;
};

}  // namespace saddle
