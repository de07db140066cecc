// Diagonal equilibration: geometric means, Ruiz's passes, and Pock and Chambolle's sums.

#include "operators/equilibration.hpp"

#include <cmath>

#include "linalg/vectors.hpp"
#include "matrix/local_matrix.hpp"
#include "operators/saddle_matrix.hpp"
#include "parallel/deadline.hpp"

namespace saddle {
namespace {

// Each pass about halves the logarithm of the imbalance, so these undo any choice of units.
constexpr int most_geometric_passes = 8;
constexpr int most_ruiz_passes = 10;

class Scaler {
 public:
  /// The passes stop once all lines are within `slack` of 1.
  Scaler(const AffineOperator& op, double slack)
      : op_(op), norms_(op), slack_(slack), d_(op.space(), 1) {}

  void respect_sets() { respects_sets_ = true; }
  Point take() { return std::move(d_); }

  /// Brings the geometric mean of each line's largest and smallest entries towards 1.
  void geometric() {
    for (int pass = 0; pass < most_geometric_passes; ++pass) {
      Point sizes = op_.coupling().line_norms(Fold::Largest, d_);
      const Point inverses = op_.coupling().line_norms(Fold::LargestInverse, d_);
      for (std::size_t i = 0; i < sizes.size(); ++i) {
        const double product = sizes[i] / inverses[i];  // which overflows for entries beyond 1e154
        sizes[i] =
            product < infinity ? std::sqrt(product) : std::sqrt(sizes[i]) / std::sqrt(inverses[i]);
      }
      if (divide_by_roots(std::move(sizes))) return;
    }
  }

  void ruiz() {
    for (int pass = 0; pass < most_ruiz_passes; ++pass) {
      if (divide_by_roots(norms_.of_whole(Fold::Largest, d_))) return;
    }
  }

  /// After this pass the coupling's norm is at most 1 (Pock and Chambolle).
  void by_sums() { divide_by_roots(op_.coupling().line_norms(Fold::Sum, d_)); }

 private:
  /// Returns whether the sizes were all near 1 already.
  bool divide_by_roots(Point sizes) {
    Deadline::enforce(op_.comm());
    for (const Player player : players) {
      if (respects_sets_) op_.set(player).limit_scaling(sizes.of(player));
    }
    bool is_settled = true;
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      if (!(sizes[i] > 0)) continue;
      d_[i] /= std::sqrt(sizes[i]);
      is_settled = is_settled && std::abs(sizes[i] - 1) < slack_;
    }
    return op_.comm().all(is_settled);
  }

  const AffineOperator& op_;
  SaddleRowNorms norms_;
  double slack_;
  bool respects_sets_ = false;
  Point d_;
};

}  // namespace

Point unit_scales(const AffineOperator& op) {
  constexpr double slack = 0.75;  // sizes within a factor of 2 or so will do
  // Beyond this, geometric passes would cost more than a linear system's whole solve.
  constexpr double small_work = 1e5;
  Scaler scaler(op, slack);
  if (op.work() < small_work || (op.coupling().is_sparse() && op.has_sets())) scaler.geometric();
  scaler.ruiz();
  return scaler.take();
}

Point step_scales(const AffineOperator& op) {
  constexpr double slack = 0.1;
  Scaler scaler(op, slack);
  scaler.respect_sets();
  if (op.coupling().is_sparse()) scaler.geometric();
  scaler.ruiz();
  scaler.by_sums();
  return scaler.take();
}

}  // namespace saddle
