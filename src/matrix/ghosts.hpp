#pragma once

#include <petscsf.h>

#include <span>
#include <vector>

#include "parallel/petsc.hpp"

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

/// Collective. Calls visit(local row, value, the column's entry of `own`) for each nonzero of a
/// sparse or dense matrix, where `own` is this rank's part of a vector over the columns.
void for_each_nonzero_with(Mat matrix, std::span<const double> own,
                           FunctionRef<void(std::size_t, double, double)> visit);

}  // namespace saddle
