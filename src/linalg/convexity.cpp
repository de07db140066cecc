#include "linalg/convexity.hpp"

#include <cmath>

#include "linalg/assemble.hpp"
#include "linalg/curvature.hpp"
#include "linalg/factorization.hpp"
#include "linalg/local_matrix.hpp"

namespace saddle {

// Scaled to a unit diagonal, the matrix hides no negative curvature among its small entries.
bool is_indefinite(Mat matrix) {
  constexpr double rounding = 1e-6;
  const Layout layout = row_layout(matrix);
  if (storage_of(matrix) == Storage::Other) return Curvature(matrix).least_eigenvalue(layout) < 0;

  std::vector<double> diagonal(layout.local_size(), 0);
  std::vector<bool> is_filled(layout.local_size(), false);
  for_each_nonzero(matrix, [&](std::size_t i, Index j, double value) {
    is_filled[i] = true;
    if (layout.global(i) == j) diagonal[i] = value;
  });
  bool has_bad_diagonal = false;
  for (std::size_t i = 0; i < diagonal.size(); ++i) {
    has_bad_diagonal = has_bad_diagonal || (is_filled[i] && diagonal[i] <= 0);
    diagonal[i] = diagonal[i] > 0 ? 1 / std::sqrt(diagonal[i]) : 1;
  }
  if (layout.comm().any(has_bad_diagonal)) return true;

  const Matrix unit = scaled_copy(matrix, 1, diagonal, diagonal);
  const Curvature curvature(unit);
  if (curvature.matrix() == nullptr) return false;
  const double least = curvature.least_eigenvalue(layout);
  const double entries = stored_entries(unit);
  if (least != 0 || !Factorization::can_analyse(10 * entries)) return least < -rounding;

  Entries shifted{layout.comm(), layout.size(), layout.size()};
  for_each_nonzero(unit,
                   [&](std::size_t i, Index j, double v) { shifted.add(layout.global(i), j, v); });
  for (Index i = layout.begin(); i < layout.end(); ++i) shifted.add(i, i, rounding);
  const Matrix probe = assemble_sparse(std::move(shifted), layout, layout);
  const auto factors = Factorization::analyse(probe, Factorization::Pivoting::Off);
  return factors && factors->cost().factor < 1e8 + 1000 * entries && factors->factor(probe) &&
         factors->negative_pivots() > 0;
}

}  // namespace saddle
