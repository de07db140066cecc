#pragma once

#include "kkt/remainder.hpp"

namespace saddle {

/// What -saddle_factor_engine says: own, distributed or nothing. Throws InputError for any other.
std::string wanted_engine();

/// Factors the Hessian of a Polyhedral problem plus a diagonal, by way of its Remainder. All calls
/// are collective.
class CondensedFactors {
 public:
  /// Analyses, without factoring yet. `work` is as for `reconsider`.
  CondensedFactors(Polyhedral& problem, double work);

  bool can_factor() const { return engine_ != nullptr; }
  /// Whether no amount of work would change that.
  bool is_hopeless() const { return !engine_ && !distributed_from_; }
  FactorCost cost() const;

  /// The analysis for very large factors is put off until the steps may cost this much work.
  void reconsider(double work);

  /// Rows and columns whose `mask` is 0 keep only the added diagonal.
  bool factor(std::span<const double> mask, std::span<const double> diagonal);

  void solve(std::span<const double> right_side, std::span<double> solution);

 private:
  Polyhedral& problem_;
  Remainder remainder_;
  std::unique_ptr<RemainderFactors> engine_;
  std::optional<double> distributed_from_;  // the work from which such an engine is yet to be tried

  std::vector<double> mask_;
  std::vector<double> inverse_pivots_;  // 0 for a kept unknown
  std::vector<double> kept_values_;
  std::vector<double> input_;
  std::vector<double> product_;
};

}  // namespace saddle
