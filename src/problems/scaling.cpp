#include "problems/scaling.hpp"

#include <cmath>

#include "linalg/local_matrix.hpp"
#include "linalg/vectors.hpp"
#include "problems/saddle_matrix.hpp"

namespace saddle {
namespace {

class Scaler {
 public:
  /// The passes stop once all lines are within `slack` of 1.
  Scaler(const AffineOperator& op, double slack)
      : op_(op), norms_(op), slack_(slack), d_(op.space(), 1) {}

  /// Leaves out a player whose set cannot be rescaled.
  void respect_sets() {
    for (const Player player : players) {
      const Prox* prox = op_.prox_of(player);
      is_scalable_[player] = prox == nullptr || prox->scaled(d_.of(player)) != nullptr;
    }
  }

  bool scales_both() const { return is_scalable_.x && is_scalable_.y; }
  Point take() { return std::move(d_); }

  /// Brings the geometric mean of each line's largest and smallest entries towards 1.
  void geometric(int passes) {
    for (int pass = 0; pass < passes; ++pass) {
      Point sizes = norms_.of_coupling(Fold::Largest, d_);
      const Point inverses = norms_.of_coupling(Fold::LargestInverse, d_);
      for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] = std::sqrt(sizes[i] / inverses[i]);
      if (divide_by_roots(sizes)) return;
    }
  }

  void ruiz(int passes) {
    for (int pass = 0; pass < passes; ++pass) {
      if (divide_by_roots(norms_.of_whole(Fold::Largest, d_))) return;
    }
  }

  /// After this pass the coupling's norm is at most 1 (Pock and Chambolle).
  void by_sums() {
    Point sums = norms_.of_coupling(Fold::Sum, d_);
    divide_by_roots(sums);
  }

 private:
  /// Returns whether the sizes were all near 1 already.
  bool divide_by_roots(const Point& sizes) {
    bool is_settled = true;
    for (const Player player : players) {
      for (std::size_t k = 0; is_scalable_[player] && k < d_.of(player).size(); ++k) {
        const double size = sizes.of(player)[k];
        if (!(size > 0)) continue;
        d_.of(player)[k] /= std::sqrt(size);
        is_settled = is_settled && std::abs(size - 1) < slack_;
      }
    }
    return op_.comm().all(is_settled);
  }

  const AffineOperator& op_;
  SaddleRowNorms norms_;
  double slack_;
  PerPlayer<bool> is_scalable_{true, true};
  Point d_;
};

AffineForm scaled_form(const AffineForm& form, const Point& d) {
  const Player rows = form.row_player;
  AffineForm scaled{
      .matrix = scaled_copy(form.matrix, form.factor, d.of(rows), d.of(opponent(rows))),
      .row_player = rows,
      .offset = form.offset,
      .proxes = form.proxes,
      .is_convex = form.is_convex};
  for (const Player player : players) {
    const std::span<const double> factors = d.of(player);
    for (std::size_t i = 0; i < factors.size(); ++i) scaled.offset[player][i] *= factors[i];
    const auto prox = form.proxes[player] ? form.proxes[player]->scaled(factors) : nullptr;
    const bool is_unchanged = form.proxes[player] && !prox;
    if (prox) scaled.proxes[player] = prox;
    scaled.curvature[player] =
        is_unchanged ? form.curvature[player] : form.curvature[player].scaled(factors);
  }
  return scaled;
}

}  // namespace

Point unit_scales(const AffineOperator& op) {
  Scaler scaler(op, 0.75);
  // These passes would cost more than a large linear system's whole solve.
  const bool is_sparse = storage_of(op.form().matrix) == Storage::Sparse;
  if (op.work() < 1e5 || (is_sparse && op.has_sets())) scaler.geometric(8);
  scaler.ruiz(10);
  return scaler.take();
}

Equilibrated::Equilibrated(AffineOperator& original) : d_(original.space(), 1), op_(&original) {
  if (!has_entries(original)) return;
  {
    Scaler scaler(original, 0.1);
    scaler.respect_sets();
    if (storage_of(original.form().matrix) == Storage::Sparse) scaler.geometric(8);
    scaler.ruiz(10);
    scaler.by_sums();
    has_unit_bound_ = scaler.scales_both();
    d_ = scaler.take();
  }
  scaled_ = std::make_unique<AffineOperator>(scaled_form(original.form(), d_));
  op_ = scaled_.get();
  op_->tune();
}

Point Equilibrated::to_scaled(Point z) const {
  for (std::size_t i = 0; i < z.size(); ++i) z[i] /= d_[i];
  return z;
}

void Equilibrated::to_original(const Point& u, Point& z) const {
  for (std::size_t i = 0; i < z.size(); ++i) z[i] = u[i] * d_[i];
}

}  // namespace saddle
