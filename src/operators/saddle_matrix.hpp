#pragma once

#include "matrix/entries.hpp"
#include "matrix/line_norms.hpp"
#include "operators/affine_operator.hpp"

namespace saddle {

// The symmetric matrix K = [A B; B^T -C] of an affine operator, on the stacked layout.
// All calls are collective.

/// K + diag(shift_x, -shift_y), with its whole diagonal stored, zeros included.
Entries saddle_entries(const AffineOperator& op, const Point& shift);
Matrix assemble_saddle_matrix(const AffineOperator& op, const Point& shift);

/// Measures the rows of diag(d) K diag(d), without forming it.
class SaddleRowNorms {
 public:
  explicit SaddleRowNorms(const AffineOperator& op);

  /// Those of A and C alone, and of all.
  Point of_curvature(Fold fold, const Point& d) const;
  Point of_whole(Fold fold, const Point& d) const;

  /// |K| |v|: the sizes of the terms that K v sums.
  Point of_product(const Point& v) const;

 private:
  const AffineOperator& op_;

  PerPlayer<std::unique_ptr<LineNorms>> curvature_;
};

}  // namespace saddle
