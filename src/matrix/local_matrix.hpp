#pragma once

#include <span>

#include "parallel/checksum.hpp"
#include "parallel/petsc.hpp"

namespace saddle {

// Read-only views of the rows that this rank owns. They point into PETSc's own storage, and hold
// for as long as the matrix is left unchanged.

struct CsrView {
  const PetscInt* starts = nullptr;
  const PetscInt* columns = nullptr;
  const double* values = nullptr;

  template <class Visit>
  void for_each_in_row(std::size_t i, const Visit& visit) const {
    for (PetscInt k = starts[i]; k < starts[i + 1]; ++k) visit(columns[k], values[k]);
  }
};

struct SparseView {
  std::size_t rows = 0;
  CsrView own;    ///< Columns that this rank owns, counted from its first.
  CsrView ghost;  ///< The other columns, as positions in `ghost_columns`. Null on one rank.
  std::span<const PetscInt> ghost_columns;
  Index first_column = 0;

  std::size_t ghosts_in_row(std::size_t i) const {
    return ghost_columns.empty() ? 0 : ghost.starts[i + 1] - ghost.starts[i];
  }
  std::size_t row_length(std::size_t i) const {
    return own.starts[i + 1] - own.starts[i] + ghosts_in_row(i);
  }

  /// Calls visit(position, value) for each stored entry, with positions as in `own` and `ghost`.
  template <class VisitOwn, class VisitGhost>
  void for_each_in_row(std::size_t i, const VisitOwn& visit_own,
                       const VisitGhost& visit_ghost) const {
    own.for_each_in_row(i, visit_own);
    if (!ghost_columns.empty()) ghost.for_each_in_row(i, visit_ghost);
  }

  /// The same with visit(global column, value).
  template <class Visit>
  void for_each_in_row(std::size_t i, const Visit& visit) const {
    for_each_in_row(
        i, [&](PetscInt j, double value) { visit(first_column + j, value); },
        [&](PetscInt j, double value) { visit(Index{ghost_columns[j]}, value); });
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

/// Collective. For a sparse square matrix that stores its whole diagonal: whether that is all.
inline bool is_diagonal(Mat matrix) {
  return stored_entries(matrix) <= static_cast<double>(row_layout(matrix).size());
}

/// Adds the entries. A shell shows none, so only its size tells it from another.
void add_entries(Checksum& checksum, Mat matrix);

/// Collective. Whether no entry is NaN or infinite.
bool is_finite(Mat matrix);

}  // namespace saddle
