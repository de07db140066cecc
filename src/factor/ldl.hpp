#pragma once

#include "factor/panel.hpp"
#include "factor/supernodes.hpp"
#include "parallel/memory.hpp"

namespace saddle {

/// A supernodal L D L^T without pivoting, which is all that a quasi-definite matrix needs. Every
/// rank passes the same matrix and vectors, in the order of the Elimination, and the ranks share
/// the work. All calls are collective.
///
/// PETSc's Cholesky has no dense panels, MUMPS pays microseconds for each unknown in every factor
/// and solve, and CHOLMOD's supernodes must be positive definite.
class Ldl {
 public:
  /// `plan` must outlive it.
  Ldl(const Elimination& plan, const Comm& comm);

  /// `values` follows the plan's pattern. With `signs`, a pivot that rounding has brought near 0,
  /// or to the other sign, is moved back. Returns false if a pivot is 0 or not finite.
  bool factor(std::span<const double> values, std::span<const double> signs = {});

  /// After `factor`: the matrix has as many negative eigenvalues.
  double negative_pivots() const { return negative_pivots_; }

  void solve(std::span<double> x);

 private:
  bool owns(std::size_t node) const { return tree_.nodes[node].owner == comm_.rank(); }
  bool holds(std::size_t node) const { return owns(node) || tree_.nodes[node].is_shared; }
  Panel panel(std::size_t node);
  void load(std::size_t node, std::span<const double> values);
  void apply_earlier_panels(std::size_t node);
  void queue(std::size_t node, std::size_t next_row);
  void keep_own_entries(std::span<double> x) const;

  const Elimination& plan_;
  Comm comm_;
  Supernodes tree_;
  std::vector<std::size_t> panel_starts_;
  LongVector<double> panels_;
  double negative_pivots_ = 0;

  // Each factored panel waits in the list of the next panel that it must update.
  std::vector<std::size_t> first_waiting_;
  std::vector<std::size_t> next_waiting_;
  std::vector<std::size_t> next_row_;
  std::vector<PetscInt> row_in_panel_;
  Panel::Scratch scratch_;
  std::vector<double> gathered_;
};

}  // namespace saddle
