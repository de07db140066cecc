#pragma once

#include "matrix/kernel.hpp"
#include "matrix/local_matrix.hpp"

namespace saddle {

/// The factors of diag(rows) M diag(columns), for a sparse M that is not copied to be scaled.
struct LineScales {
  std::span<const double> rows;
  std::span<const double> columns;
  std::vector<double> ghosts;  ///< Those of M's ghost columns.
};

/// This rank's rows of a sparse matrix, with their scales if there are any.
struct SparseRows {
  SparseView stored;
  const LineScales* scales;

  /// Calls visit(global column, value).
  template <class Visit>
  void for_each_in_row(std::size_t i, const Visit& visit) const {
    if (scales == nullptr) return stored.for_each_in_row(i, visit);
    const double row = scales->rows[i];
    stored.for_each_in_row(
        i,
        [&](PetscInt j, double value) {
          visit(stored.first_column + j, value * row * scales->columns[j]);
        },
        [&](PetscInt j, double value) {
          visit(Index{stored.ghost_columns[j]}, value * row * scales->ghosts[j]);
        });
  }
};

/// Scales the vectors on their way in and out. `scales` must outlive it.
std::unique_ptr<Kernel> make_scaled_kernel(std::unique_ptr<Kernel> unscaled,
                                           const LineScales& scales);

}  // namespace saddle
