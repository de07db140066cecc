#pragma once

#include "factor/factorization.hpp"
#include "kkt/gram.hpp"
#include "kkt/polyhedral.hpp"

namespace saddle {

/// Factors the Hessian of a Polyhedral problem plus a diagonal. Each rank first eliminates its own
/// rows of the stored matrix M, which are the many, and that leaves
///   (the kept unknowns' own block) - M^T diag(1 / pivots) M
/// for a Factorization: the normal equations of an LP. A row is kept if it is long enough to fill
/// that matrix, or is tied to others by curvature. All calls are collective.
class CondensedFactors : private SymmetricMatrix {
 public:
  /// Analyses, without factoring yet.
  explicit CondensedFactors(Polyhedral& problem);

  bool can_factor() const { return engine_ != nullptr; }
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
  std::unique_ptr<SparseGram> make_sparse_gram(std::span<const Index> numbers) const;
  double whole_diagonal(std::size_t unknown) const;
  void apply_mask(const Elimination& plan, std::span<double> values);

  // The matrix that is left.
  const Layout& layout() const override { return kept_layout_; }
  Index number(std::size_t k) const override { return kept_[k].number; }
  bool is_full() const override { return sparse_gram_ == nullptr; }
  std::optional<Entries> pattern() const override;
  void add_share(const Elimination& plan, std::span<double> values) override;
  std::optional<std::vector<double>> pivot_signs() const override;

  Polyhedral& problem_;
  Comm comm_;
  Player leader_;
  std::size_t first_row_;  // among this rank's unknowns
  std::vector<Kept> kept_;
  Layout kept_layout_;
  std::vector<Entry> kept_entries_;  // this rank's, between two kept unknowns, in one triangle
  std::vector<double> border_;       // a simplex on the rows adds this column to M
  std::size_t border_column_ = 0;
  std::unique_ptr<Gram> gram_;
  const SparseGram* sparse_gram_ = nullptr;  // the same, unless M is dense
  std::unique_ptr<Factorization> engine_;
  FactorCost cost_;

  std::vector<std::size_t> kept_positions_;  // of `kept_entries_` in the plan's pattern
  std::vector<double> mask_;
  std::span<const double> diagonal_;    // during `factor`
  std::vector<double> inverse_pivots_;  // 0 for a kept unknown
  std::vector<double> kept_values_;
  std::vector<double> input_;
  std::vector<double> product_;
};

}  // namespace saddle
