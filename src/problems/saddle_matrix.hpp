#pragma once

#include "linalg/entries.hpp"
#include "linalg/line_norms.hpp"
#include "problems/affine_operator.hpp"

namespace saddle {

// The symmetric matrix K = [A B; B^T -C] of an affine operator, on the stacked layout.
// All calls are collective.

/// Whether K's entries can be read, as they cannot from a shell.
bool has_entries(const AffineOperator& op);

/// K + diag(shift_x, -shift_y), with its whole diagonal stored, zeros included.
Entries saddle_entries(const AffineOperator& op, const Point& shift);
Matrix assemble_saddle_matrix(const AffineOperator& op, const Point& shift);

/// Measures the rows of diag(d) K diag(d), without forming it.
class SaddleRowNorms {
 public:
  explicit SaddleRowNorms(const AffineOperator& op);

  /// Those of the coupling blocks alone, of the other two alone, and of all.
  Point of_coupling(Fold fold, const Point& d) const;
  Point of_curvature(Fold fold, const Point& d) const;
  Point of_whole(Fold fold, const Point& d) const;

  /// |K| |v|: the sizes of the terms that K v sums.
  Point of_product(const Point& v) const;

 private:
  const AffineOperator& op_;
  LineNorms coupling_;
  PerPlayer<std::unique_ptr<LineNorms>> curvature_;
};

}  // namespace saddle
