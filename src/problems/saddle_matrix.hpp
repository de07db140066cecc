#pragma once

#include "linalg/line_norms.hpp"
#include "problems/affine_operator.hpp"

namespace saddle {

// The symmetric matrix K = [A B; B^T -C] of an affine operator, on the stacked layout.
// All calls are collective.

/// Whether K's entries can be read, as they cannot from a shell.
bool has_entries(const AffineOperator& op);

/// K + diag(shift_x, -shift_y) as an AIJ matrix that stores its whole diagonal. With a mask, the
/// rows and columns where it is 0 keep their shift and nothing else.
Matrix assemble_saddle_matrix(const AffineOperator& op, const Point& shift,
                              const Point* mask = nullptr);

/// Measures the rows of diag(d) K diag(d), without forming it.
class SaddleRowNorms {
 public:
  explicit SaddleRowNorms(const AffineOperator& op);

  /// Those of the coupling blocks alone.
  Point of_coupling(Fold fold, const Point& d) const;
  Point of_whole(Fold fold, const Point& d) const;

 private:
  const AffineOperator& op_;
  LineNorms coupling_;
  PerPlayer<std::unique_ptr<LineNorms>> curvature_;
};

}  // namespace saddle
