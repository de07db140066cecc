#pragma once

#include <span>

#include "parallel/petsc.hpp"

namespace saddle {

// Read-only views of the rows that this rank owns. They point into PETSc's own storage, and hold
// for as long as the matrix is left unchanged.

struct CsrView {
  const PetscInt* starts = nullptr;
  const PetscInt* columns = nullptr;
  const double* values = nullptr;
};

struct SparseView {
  std::size_t rows = 0;
  CsrView own;    ///< Columns that this rank owns, counted from its first.
  CsrView ghost;  ///< The other columns, as positions in `ghost_columns`. Null on one rank.
  std::span<const PetscInt> ghost_columns;
  Index first_column = 0;

  /// Calls visit(global column, value) for each stored entry.
  template <class Visit>
  void for_each_in_row(std::size_t i, const Visit& visit) const {
    for (PetscInt k = own.starts[i]; k < own.starts[i + 1]; ++k)
      visit(first_column + own.columns[k], own.values[k]);
    if (ghost_columns.empty()) return;
    for (PetscInt k = ghost.starts[i]; k < ghost.starts[i + 1]; ++k)
      visit(Index{ghost_columns[ghost.columns[k]]}, ghost.values[k]);
  }
};

/// Column-major, with all the columns of the matrix.
struct DenseView {
  const double* values = nullptr;
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::size_t stride = 0;
};

enum class Storage { Sparse, Dense, Other };

Storage storage_of(Mat matrix);
SparseView sparse_view(Mat matrix);
DenseView dense_view(Mat matrix);

/// The columns of other ranks that this rank's rows use, in ascending order.
std::vector<PetscInt> ghost_columns(Mat matrix);

/// Calls visit(local row, global column, value) for each nonzero of a sparse or dense matrix.
void for_each_nonzero(Mat matrix, FunctionRef<void(std::size_t, Index, double)> visit);

/// Collective. This rank's rows in full, one after another. Refuses if they would not fit in
/// memory.
std::vector<double> dense_rows(Mat matrix);

/// Collective. The entries that a product reads; for other storage, a guess of ten a row.
double stored_entries(Mat matrix);

/// Collective. Whether no entry is NaN or infinite.
bool is_finite(Mat matrix);

}  // namespace saddle
