// Krylov methods for a saddle system: MINRES (Paige and Saunders) or GMRES on the whole, CG
// (Hestenes and Stiefel) on a Schur complement, and FGMRES (Saad) on the factors of a shifted
// matrix.

#include "kkt/linear_routes.hpp"

#include <cmath>

#include "linalg/vectors.hpp"
#include "operators/saddle_matrix.hpp"

namespace saddle {
namespace {

ShellKsp::Map diagonal_product(std::span<const double> diagonal) {
  return [weights = std::vector(diagonal.begin(), diagonal.end())](std::span<const double> in,
                                                                   std::span<double> out) {
    for (std::size_t i = 0; i < in.size(); ++i) out[i] = weights[i] * in[i];
  };
}

Point uniform_shift(const Space& space, PerPlayer<double> shift) {
  Point values(space);
  for (const Player player : players) std::ranges::fill(values.of(player), shift[player]);
  return values;
}

/// The d^2 for which the rows of diag(d) (K + shift) diag(d) have about unit length.
Point equilibrating_weights(const AffineOperator& op, PerPlayer<double> shift) {
  Point d(op.space(), 1);
  if (!op.has_entries()) return d;
  const SaddleRowNorms norms(op);
  const Point shifts = uniform_shift(op.space(), shift);
  for (const Fold fold : {Fold::Largest, Fold::Largest, Fold::SumOfSquares, Fold::SumOfSquares}) {
    const Point rows = norms.of_whole(fold, d);
    for (std::size_t i = 0; i < d.size(); ++i) {
      const double length = std::hypot(fold == Fold::Largest ? rows[i] : std::sqrt(rows[i]),
                                       shifts[i] * square(d[i]));
      if (length > 0) d[i] /= std::sqrt(length);
    }
  }
  for (double& weight : d.all()) weight = square(weight);
  return d;
}

class DiagonalRoute final : public LinearRoute {
 public:
  DiagonalRoute(AffineOperator& op, PerPlayer<double> shift, const std::string& prefix) {
    // A preconditioner of the user's choice needs entries, and need not be definite.
    const bool has_user_choice = has_petsc_option(prefix, "-pc_type");
    if (has_user_choice && op.has_entries()) {
      entries_ = assemble_saddle_matrix(op, uniform_shift(op.space(), shift));
    }
    ksp_ = std::make_unique<ShellKsp>(
        stacked_layout(op.space()), has_user_choice || !op.is_symmetric() ? KSPGMRES : KSPMINRES,
        shifted_product(op, shift), diagonal_product(equilibrating_weights(op, shift).all()),
        op.is_symmetric());
    ksp_->configure(prefix, entries_, op.space().x.local_size());
  }

 private:
  Matrix entries_;
};

// With W the inverse of the row player's diagonal curvature, H the column player's curvature and M
// the coupling, eliminating the row player leaves  S = H + M^T W M,  applied in one pass over M.
class SchurRoute final : public LinearRoute {
 public:
  SchurRoute(AffineOperator& op, PerPlayer<double> shift, const std::string& prefix)
      : op_(op),
        rows_(op.coupling().leader()),
        columns_(opponent(rows_)),
        column_shift_(shift[columns_]),
        inverse_(op.space()[rows_].local_size()),
        weighted_(inverse_.size()),
        reduced_(op.space()[columns_].local_size()) {
    for (std::size_t i = 0; i < inverse_.size(); ++i) {
      inverse_[i] = 1 / (op.curvature(rows_)[i] + shift[rows_]);
    }
    ksp_ = std::make_unique<ShellKsp>(
        op.space()[columns_], KSPCG,
        [this](std::span<const double> in, std::span<double> out) { multiply(in, out); },
        diagonal_product(inverse_diagonal()));
    ksp_->configure(prefix, nullptr, 0);
  }

  static bool applies(AffineOperator& op, PerPlayer<double> shift) {
    const Player rows = op.coupling().leader();
    return op.is_symmetric() && op.curvature(Player::X).matrix() == nullptr &&
           op.curvature(Player::Y).matrix() == nullptr && op.convexity()[rows] > 0 &&
           op.convexity()[opponent(rows)] + shift[opponent(rows)] >= 0;
  }

  ShellKsp::Outcome solve(const Point& r, Point& d, const ShellKsp::Goal& goal) override {
    const double sign = sign_of(rows_);
    for (std::size_t i = 0; i < inverse_.size(); ++i) weighted_[i] = inverse_[i] * r.of(rows_)[i];
    op_.couple(columns_, weighted_, reduced_);
    add_scaled(reduced_, -sign, r.of(columns_));
    const auto outcome = ksp_->solve(reduced_, d.of(columns_), goal);
    op_.couple(rows_, d.of(columns_), weighted_);
    for (std::size_t i = 0; i < inverse_.size(); ++i) {
      d.of(rows_)[i] = sign * inverse_[i] * (r.of(rows_)[i] - weighted_[i]);
    }
    return outcome;
  }

 private:
  double own_curvature(std::size_t j) const { return op_.curvature(columns_)[j] + column_shift_; }

  void multiply(std::span<const double> in, std::span<double> out) {
    const double factor = square(op_.coupling().factor());
    op_.coupling().multiply_in_turn(
        in,
        [&](std::size_t first, std::span<double> sums) {
          for (std::size_t k = 0; k < sums.size(); ++k) sums[k] *= factor * inverse_[first + k];
        },
        [&](std::size_t first, std::span<double> sums) {
          for (std::size_t k = 0, j = first; k < sums.size(); ++k, ++j) {
            out[j] = sums[k] + own_curvature(j) * in[j];
          }
        });
  }

  std::vector<double> inverse_diagonal() const {
    std::vector<double> result(reduced_.size(), 1);
    if (!op_.has_entries()) return result;
    Point d(op_.space(), 1);
    for (std::size_t i = 0; i < inverse_.size(); ++i) d.of(rows_)[i] = std::sqrt(inverse_[i]);
    const Point squares = op_.coupling().line_norms(Fold::SumOfSquares, d);
    for (std::size_t j = 0; j < result.size(); ++j) {
      const double entry = squares.of(columns_)[j] + own_curvature(j);
      if (entry > 0) result[j] = 1 / entry;
    }
    return result;
  }

  AffineOperator& op_;
  Player rows_;
  Player columns_;
  double column_shift_;
  std::vector<double> inverse_;
  std::vector<double> weighted_;
  std::vector<double> reduced_;
};

Matrix regularised_matrix(const AffineOperator& op, PerPlayer<double> shift) {
  constexpr double relative_shift = 1e-12;
  const Point weights = equilibrating_weights(op, shift);
  Point shifts = uniform_shift(op.space(), shift);
  for (std::size_t i = 0; i < shifts.size(); ++i) shifts[i] += relative_shift / weights[i];
  return assemble_saddle_matrix(op, shifts);
}

}  // namespace

ShellKsp::Map shifted_product(AffineOperator& op, PerPlayer<double> shift) {
  return [&op, shift](std::span<const double> in, std::span<double> out) {
    op.multiply_symmetric(in, out);
    if (shift.x == 0 && shift.y == 0) return;
    const std::size_t x_size = op.space().x.local_size();
    add_scaled(out.first(x_size), shift.x, in.first(x_size));
    add_scaled(out.subspan(x_size), -shift.y, in.subspan(x_size));
  };
}

std::unique_ptr<LinearRoute> make_iterative_route(AffineOperator& op, PerPlayer<double> shift,
                                                  const std::string& petsc_prefix) {
  op.tune();
  if (!has_petsc_option(petsc_prefix, "-pc_type") && SchurRoute::applies(op, shift)) {
    return std::make_unique<SchurRoute>(op, shift, petsc_prefix);
  }
  return std::make_unique<DiagonalRoute>(op, shift, petsc_prefix);
}

DirectRoute::DirectRoute(AffineOperator& op, PerPlayer<double> shift,
                         const std::string& petsc_prefix)
    : matrix_(regularised_matrix(op, shift)),
      factorization_(Factorization::analyse(matrix_, op.is_symmetric()
                                                         ? Factorization::Pivoting::On
                                                         : Factorization::Pivoting::Unsymmetric)) {
  ksp_ = std::make_unique<ShellKsp>(
      stacked_layout(op.space()), KSPFGMRES, shifted_product(op, shift),
      [this](std::span<const double> in, std::span<double> out) { factorization_->solve(in, out); },
      op.is_symmetric());
  ksp_->configure(petsc_prefix, nullptr, 0);
}

// A few steps reach rounding error, and more would only amplify it.
ShellKsp::Outcome DirectRoute::solve(const Point& r, Point& d, const ShellKsp::Goal& goal) {
  constexpr Index useful_steps = 25;
  constexpr double margin = 1e-3;  // a further step is cheap beside the factoring
  constexpr double rounding_level = 1e-14;
  auto outcome = LinearRoute::solve(r, d,
                                    {std::max(margin * goal.tolerance, rounding_level),
                                     std::min(goal.steps, useful_steps), goal.should_stop});
  if (outcome.steps >= useful_steps) outcome.was_cut_short = false;
  return outcome;
}

}  // namespace saddle
