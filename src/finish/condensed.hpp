#pragma once

#include "finish/gram.hpp"
#include "finish/polyhedral.hpp"
#include "linalg/ldl.hpp"

namespace saddle {

/// Factors the Hessian of a Polyhedral problem plus a diagonal. Each rank first eliminates its own
/// rows of the stored matrix M, which are the many, and that leaves
///   (the kept unknowns' own block) - M^T diag(1 / pivots) M
/// for an Ldl: the normal equations of an LP. A row is kept if it is long enough to fill that
/// matrix, or is tied to others by curvature. All calls are collective.
class CondensedFactors {
 public:
  /// Analyses, without factoring yet.
  explicit CondensedFactors(Polyhedral& problem);

  bool can_factor() const { return plan_.has_value(); }
  FactorCost cost() const { return cost_; }

  /// Rows and columns whose `mask` is 0 keep only the added diagonal.
  bool factor(std::span<const double> mask, std::span<const double> diagonal);

  void solve(std::span<const double> right_side, std::span<double> solution);

 private:
  struct Kept {
    std::size_t unknown;
    Index number;  ///< Among all ranks' kept unknowns.
  };

  std::vector<Index> number_kept_unknowns();
  void list_kept_entries(std::span<const Index> numbers);
  void analyse_sparse(std::span<const Index> numbers);
  void analyse_dense();
  void prepare_to_factor();
  void gather_kept(FunctionRef<double(std::size_t unknown)> value_of, std::span<double> all) const;

  Polyhedral& problem_;
  Comm comm_;
  Player row_player_;
  std::size_t first_row_;  // among this rank's unknowns
  std::vector<Kept> kept_;
  Index kept_count_ = 0;
  std::vector<Entry> kept_entries_;  // this rank's, between two kept unknowns, in one triangle
  std::vector<double> border_;       // a simplex on the rows adds this column to M
  std::size_t border_column_ = 0;
  std::unique_ptr<Gram> gram_;
  std::optional<Elimination> plan_;
  FactorCost cost_;

  std::unique_ptr<Ldl> ldl_;
  std::vector<std::size_t> kept_positions_;  // of `kept_entries_` in the plan's pattern
  std::vector<double> signs_;
  LongVector<double> values_;
  std::vector<double> mask_;
  std::vector<double> inverse_pivots_;  // 0 for a kept unknown
  std::vector<double> kept_values_;
  std::vector<double> input_;
  std::vector<double> product_;
};

}  // namespace saddle
