#include "kkt/remainder_distributed.hpp"

#include <cmath>

#include "parallel/activity.hpp"
#include "parallel/deadline.hpp"
#include "parallel/profile.hpp"

namespace saddle {

bool DistributedFactors::factor(const Values& values) {
  constexpr double seconds_a_unit = 2e-9;  // on the slow side
  // Keeps rounding from giving a pivot the wrong sign, where rows depend on each other.
  constexpr double rounding = 1e-15;
  const Comm& comm = remainder_.layout.comm();
  if (!Deadline::allows(comm, seconds_.value_or(seconds_a_unit * cost().factor / comm.size())))
    return false;
  const Activity activity("factoring");
  const Stopwatch clock;
  scales_ = form(values.weights);
  std::vector<double> masked(scales_.size());
  std::vector<double> diagonal(scales_.size());
  for (std::size_t k = 0; k < scales_.size(); ++k) {
    const double whole = values.mask[k] * scales_[k] + values.diagonal[k];
    scales_[k] = whole != 0 ? 1 / std::sqrt(std::abs(whole)) : 1;
    masked[k] = values.mask[k] * scales_[k];
    diagonal[k] = (values.diagonal[k] + rounding * whole) * square(scales_[k]);
  }
  const bool has_factored =
      comm.all(local_max_abs(diagonal) < infinity) && factor_scaled(masked, diagonal);
  seconds_ = clock.seconds();
  return has_factored;
}

void DistributedFactors::solve(std::span<const double> right_side, std::span<double> solution) {
  scaled_.resize(scales_.size());
  for (std::size_t k = 0; k < scales_.size(); ++k) scaled_[k] = scales_[k] * right_side[k];
  solve_scaled(scaled_, solution);
  for (std::size_t k = 0; k < scales_.size(); ++k) solution[k] *= scales_[k];
}

}  // namespace saddle
