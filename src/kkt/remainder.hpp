#pragma once

#include <memory>

#include "factor/elimination.hpp"
#include "kkt/polyhedral.hpp"

namespace saddle {

/// What is left of a Polyhedral problem's Hessian once each rank has eliminated its own rows of the
/// stored matrix M, which are the many:
///   diag(mask) (entries + M^T diag(weights) M) diag(mask) + diag(diagonal).
/// For an LP these are the normal equations. A row is kept if it is long enough to fill that
/// matrix, or is tied to others by curvature.
///
/// The kept unknowns are numbered alike on any rank count: first M's columns, then its kept rows,
/// and last the simplices' multipliers.
struct Remainder {
  /// Collective.
  explicit Remainder(const Polyhedral& whole);

  static constexpr Index eliminated = -1;

  /// Where a number lies in `layout`.
  Index place(Index number) const;

  /// Calls visit(number, number, value) for this rank's entries between two kept unknowns, in one
  /// triangle. Collective.
  void for_each_entry(FunctionRef<void(Index, Index, double)> visit) const;

  /// Calls visit(local row, number, value) along each eliminated row of a sparse M, border
  /// included.
  void for_each_eliminated(FunctionRef<void(std::size_t, Index, double)> visit) const;

  /// Collective. What it costs to sum the products of a sparse M's eliminated rows.
  double sparse_work() const;

  struct Kept {
    std::size_t unknown;
    Index number;
  };

  const Polyhedral& problem;
  const Coupling& coupling;
  std::vector<Index> row_numbers;  ///< Of this rank's rows of M.
  Layout kept_rows;
  std::vector<Kept> kept;
  Layout layout;               ///< Of `kept`.
  std::vector<double> border;  ///< A simplex on the rows adds this column to M.
  Index border_column = 0;
  bool is_dense = false;
};

/// A way to form and factor a Remainder, which must outlive it. All calls are collective.
class RemainderFactors {
 public:
  struct Values {
    std::span<const double> weights;  ///< For each row of M; 0 if it is kept.
    std::span<const double> mask;     ///< For each kept unknown, like the next.
    std::span<const double> diagonal;
  };

  virtual ~RemainderFactors() = default;

  virtual FactorCost cost() const = 0;
  /// False if the matrix is singular to rounding, or a Deadline leaves no time.
  virtual bool factor(const Values& values) = 0;
  virtual void solve(std::span<const double> right_side, std::span<double> solution) = 0;
};

// Each gives null if it has no room, or this PETSc lacks its engine.

/// Saddle's own LDL^T, of which every rank holds the matrix, in at most `room` bytes.
std::unique_ptr<RemainderFactors> replicated_factors(const Remainder& remainder, double room);

/// MUMPS for a sparse remainder, and ScaLAPACK for a dense one.
std::unique_ptr<RemainderFactors> sparse_distributed_factors(const Remainder& remainder);
std::unique_ptr<RemainderFactors> dense_distributed_factors(const Remainder& remainder);

}  // namespace saddle
