#pragma once

#include <vector>

#include "parallel/comm.hpp"

namespace saddle {

/// Quantiles of magnitudes over all ranks, to a factor of 2. Unlike a norm, they ignore a few
/// extreme numbers, such as a penalty or a loose bound.
class SizeHistogram {
 public:
  /// Leaves out 0 and what is not finite.
  void add(double value);

  /// Collective. The size that has this share of the others under it, or infinity if there are
  /// none.
  double quantile(const Comm& comm, double share) const;

  /// Collective. The least size from `level` on, or infinity if there is none.
  double least_from(const Comm& comm, double level) const;
  /// Collective. What lies above this is too far from the median to speak for the rest.
  double outlier_limit(const Comm& comm) const { return 1e3 * quantile(comm, 0.5); }

 private:
  static constexpr int widest_exponent = 150;
  std::vector<double> counts_ = std::vector<double>(2 * widest_exponent + 1, 0);
};

}  // namespace saddle
