#pragma once

#include <petscsf.h>

#include <span>
#include <vector>

#include "matrix/local_matrix.hpp"

namespace saddle {

/// The neighbour-only exchange between a rank's own entries of a vector and its ghosts: copies of
/// the entries that it needs from other ranks. Each direction can overlap with local work.
class GhostExchange {
 public:
  /// Collective. `ghosts` lists global indices.
  GhostExchange(const Layout& layout, std::span<const PetscInt> ghosts);

  /// Owners send their values to the ghosts.
  void begin_fetch(std::span<const double> own, std::span<double> ghosts) const;
  void end_fetch(std::span<const double> own, std::span<double> ghosts) const;

  /// The ghosts' values are folded into their owners' entries.
  void begin_return(std::span<const double> ghosts, std::span<double> own,
                    MPI_Op fold = MPI_SUM) const;
  void end_return(std::span<const double> ghosts, std::span<double> own,
                  MPI_Op fold = MPI_SUM) const;

  void fetch(std::span<const double> own, std::span<double> ghosts) const {
    begin_fetch(own, ghosts);
    end_fetch(own, ghosts);
  }

  void give_back(std::span<const double> ghosts, std::span<double> own, MPI_Op fold) const {
    begin_return(ghosts, own, fold);
    end_return(ghosts, own, fold);
  }

 private:
  Owned<PetscSF, PetscSFDestroy> forest_;  // null on one rank
};

/// Collective. The entries of a distributed vector at any global indices.
std::vector<double> look_up(const Layout& layout, std::span<const double> own,
                            std::span<const PetscInt> indices);

/// The rows of a sparse matrix, each entry with its column's entry of a vector.
class RowsWith {
 public:
  /// Collective. `own` is this rank's part of a vector over the columns, and must outlive this.
  RowsWith(Mat matrix, std::span<const double> own)
      : view_(sparse_view(matrix)),
        own_(own),
        ghosts_(look_up(column_layout(matrix), own, view_.ghost_columns)) {}

  /// Calls visit(value, the column's entry).
  template <class Visit>
  void for_each_in_row(std::size_t i, const Visit& visit) const {
    view_.for_each_in_row(
        i, [&](PetscInt j, double value) { visit(value, own_[j]); },
        [&](PetscInt j, double value) { visit(value, ghosts_[j]); });
  }

 private:
  SparseView view_;
  std::span<const double> own_;
  std::vector<double> ghosts_;
};

/// Collective. Calls visit(local row, value, the column's entry of `own`) for each nonzero of a
/// sparse or dense matrix, where `own` is this rank's part of a vector over the columns.
void for_each_nonzero_with(Mat matrix, std::span<const double> own,
                           FunctionRef<void(std::size_t, double, double)> visit);

}  // namespace saddle
