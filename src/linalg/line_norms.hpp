#pragma once

#include <memory>
#include <span>
#include <vector>

#include "linalg/ghosts.hpp"

namespace saddle {

enum class Fold { Largest, LargestInverse, Sum, SumOfSquares };

/// Measures the rows and the columns of diag(r) M diag(c), without forming it.
class LineNorms {
 public:
  /// Collective. The matrix must be sparse or dense.
  explicit LineNorms(Mat matrix);

  /// Collective. Folds the magnitudes |r_i M_ij c_j| along each row and each column.
  void measure(Fold fold, std::span<const double> r, std::span<const double> c,
               std::span<double> rows, std::span<double> columns) const;

 private:
  Mat matrix_;
  std::vector<PetscInt> ghosts_;
  GhostExchange exchange_;
};

}  // namespace saddle
