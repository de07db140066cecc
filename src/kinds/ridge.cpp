// Ridge regression:  min_x |Dx - t|^2 / (2n) + lambda |x|^2 / 2.

#include <cmath>

#include "kinds/dataset.hpp"
#include "kinds/least_squares.hpp"
#include "kinds/problem.hpp"
#include "matrix/validate.hpp"

namespace saddle {
namespace {

// An exact fit leaves no errors to measure against, so they count as this share of the targets.
constexpr double least_error_share = 1e-3;

class RidgeModel final : public LeastSquaresModel {
 public:
  RidgeModel(const Ridge& ridge, std::vector<double> targets)
      : LeastSquaresModel("ridge", ridge.data, std::move(targets), ridge.lambda, {}),
        lambda_(ridge.lambda),
        gradient_(op_.space().x.local_size()) {}

  void set_start(const Point& start) override {
    const bool takes_start = set_reference(start, [&](const Point& z) {
      differentiate(z.x());
      return norm(op_.comm(), gradient_);
    });
    target_spread_ = features_.size_of(features_.targets()).spread;
    if (takes_start) target_spread_ += features_.size_of(with_errors(start).y()).whole();
  }

  Certificate certify(const Point& z) override {
    const double share = differentiate(z.x());
    scale(gradient_, 1 / reference());
    const auto [squares, objective] =
        op_.comm().sum(std::array{local_dot(gradient_, gradient_), share});
    return {.residual = std::sqrt(squares), .objective = objective};
  }

  // Each weight's gradient is that along its centred column, so an offset in a column hides
  // nothing.
  Scrutiny scrutinise(const Point& z, const Certificate& certificate, double tolerance) override {
    if (certificate.residual > std::max(tolerance, largest_rounded_residual))
      return Scrutiny::from_afar(certificate);
    Fit fit = fit_at(z);
    const std::span<const ColumnSize> columns = features_.columns();
    const std::span<double> gradient = fit.centred.x();
    const double errors = fit.size.whole() + least_error_share * target_spread_;
    const double of_intercept = excess(std::abs(fit.size.mean), fit.rounding);
    double worst = relative(of_intercept, errors + of_intercept);
    std::vector<double> rounding(gradient.size());
    for (std::size_t j = 0; j < gradient.size(); ++j) {
      const double penalty = op_.curvature(Player::X)[j] * z[j];
      gradient[j] = features_.is_intercept(j) ? 0 : gradient[j] + penalty;
      const double clear = excess(std::abs(gradient[j]), fit.pull_rounding(columns[j]));
      const double spread = columns[j].spread > 0 ? columns[j].spread : std::sqrt(lambda_);
      worst = std::max(worst, relative(clear, spread * errors + std::abs(penalty) + clear));
      rounding[j] = columns[j].whole() * fit.rounding / reference();
    }
    worst = op_.comm().max(worst);
    const double residual = excess(certificate.residual, norm(op_.comm(), rounding));
    Scrutiny result{.entry_error = worst, .residual = residual, .distance = worst};
    if (worst > tolerance) return result;

    const double objective = certificate.objective.value_or(0);
    const double null_objective = square(target_spread_) / 2;
    const double size = varying_part(objective, objective, null_objective) +
                        square(least_error_share) * null_objective;
    const double gap = excess(gain_left(gradient, tolerance * size), square(fit.rounding));
    result.gap_error = relative(gap, size + gap);
    result.distance = std::max(worst, *result.gap_error);
    return result;
  }

  std::shared_ptr<Model> with_data(const Dataset& data) override {
    return std::make_shared<RidgeModel>(Ridge{data, lambda_}, checked_targets(data));
  }

 private:
  /// Fills gradient_ with D'(Dx - t)/n + lambda x, and returns this rank's share of the objective.
  double differentiate(std::span<const double> x) {
    const Curvature& penalty = op_.curvature(Player::X);
    double twice_objective = 0;
    op_.coupling().multiply_in_turn(
        x,
        [&](std::size_t first, std::span<double> errors) {
          add_scaled(errors, -1, std::span(features_.targets()).subspan(first));
          twice_objective += local_dot(errors, errors) / samples_;
        },
        [&](std::size_t first, std::span<double> sums) {
          for (std::size_t k = 0, j = first; k < sums.size(); ++k, ++j) {
            gradient_[j] = sums[k] / samples_ + penalty[j] * x[j];
            twice_objective += penalty[j] * square(x[j]);
          }
        });
    return twice_objective / 2;
  }

  /// How far the objective can still fall: a bound from lambda if that is within `enough`, and else
  /// what a few steps of CG gain. Nearly collinear columns hide such a gain from the gradient.
  double gain_left(std::span<double> gradient, double enough) {
    const Comm& comm = op_.comm();
    const double bound = square(norm(comm, gradient)) / (2 * lambda_);
    if (bound <= enough) return bound;

    constexpr Index most_steps = 40;
    constexpr double least_sine = 1e-11;  // between columns that still count as independent
    const std::span<const ColumnSize> columns = features_.columns();
    const auto damping = [&](std::size_t j) {
      return lambda_ + square(least_sine * columns[j].whole());
    };
    Point direction(op_.space());
    std::vector<double> scaled(gradient.size());
    std::vector<double> pull(gradient.size());
    double gain = 0;
    double last_length = infinity;
    for (Index step = 0; step < std::min(most_steps, 2 * op_.space().x.size()); ++step) {
      for (std::size_t j = 0; j < scaled.size(); ++j) {
        scaled[j] = features_.is_intercept(j)
                        ? 0
                        : relative(gradient[j], square(columns[j].spread) + damping(j));
      }
      const double length = comm.sum(local_dot(gradient, scaled));
      double damped = 0;
      for (std::size_t j = 0; j < scaled.size(); ++j) {
        direction[j] = scaled[j] + length / last_length * direction[j];
        damped += damping(j) * square(direction[j]);
      }
      op_.coupling().multiply(Player::Y, direction.x(), direction.y());
      const ColumnSize moves = features_.size_of(direction.y());
      const double stride = length / (square(moves.spread) + comm.sum(damped));
      if (!(stride > 0 && stride < infinity)) break;
      gain += stride * length / 2;
      for (double& move : direction.y()) move -= moves.mean;
      op_.coupling().multiply(Player::X, direction.y(), pull);
      for (std::size_t j = 0; j < pull.size(); ++j)
        gradient[j] -= stride * (pull[j] / samples_ + damping(j) * direction[j]);
      last_length = length;
    }
    return gain;
  }

  double lambda_;
  double target_spread_ = 0;
  std::vector<double> gradient_;
};

}  // namespace

Problem make_problem(const Ridge& data) {
  Ridge own = data;
  return take_in({&own.data.features}, [&] {
    require_at_least(own.lambda, 0, "lambda");
    return std::make_shared<RidgeModel>(own, checked_targets(own.data));
  });
}

}  // namespace saddle
