#pragma once

#include <optional>
#include <vector>

#include <cmath>
#include "linalg/point.hpp"
#include "matrix/kernel.hpp"
#include "saddle/problem.hpp"

namespace saddle {

/// Where a column's values lie. Without an intercept nothing can be centred, and the mean is 0.
struct ColumnSize {
  double mean = 0;
  double spread = 0;  ///< The root mean square around it; 0 for a constant column.

  double whole() const { return std::hypot(mean, spread); }
};

/// The sizes of a data set's columns and targets, measured at first use. All but the accessors are
/// collective.
class Features {
 public:
  Features(const Dataset& data, std::vector<double> targets);

  bool has_intercept() const { return has_intercept_; }
  bool is_intercept(std::size_t j) const {
    return has_intercept_ && space_.x.global(j) == space_.x.size() - 1;
  }
  Mat matrix() const { return matrix_; }
  const Comm& comm() const { return space_.x.comm(); }
  double samples() const { return static_cast<double>(space_.y.size()); }
  const std::vector<double>& targets() const { return targets_; }

  /// This rank's columns. The spreads are estimates, mostly within a factor of 2.
  std::span<const ColumnSize> columns();
  ColumnSize size_of(std::span<const double> per_sample) const;

  /// The error that rounding may leave in a sample's d'x - t.
  double prediction_rounding(std::span<const double> x);

 private:
  Matrix matrix_;
  Space space_;  // the columns and the samples
  std::vector<double> targets_;
  bool has_intercept_;
  std::optional<std::vector<ColumnSize>> columns_;
};

}  // namespace saddle
