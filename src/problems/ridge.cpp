// Ridge regression in saddle form:
//   min_x max_y  lambda |x|^2 / 2 + s y'(Dx - t) - c |y|^2 / 2,  with s^2 = c / n.
// Any c > 0 gives the same x. Taking c = lambda makes both players equally curved, which brings
// the condition number down to the square root of that of the normal equations.

#include <cmath>

#include "linalg/lanczos.hpp"
#include "linalg/vectors.hpp"
#include "problems/affine_operator.hpp"
#include "problems/dataset.hpp"
#include "problems/model.hpp"
#include "problems/validate.hpp"

namespace saddle {
namespace {

// Without a penalty, c stands in for the least curvature of the loss: a fraction of the mean one,
// rounded to a power of two so that it does not vary with the rank count.
double dual_curvature(const Ridge& ridge) {
  if (ridge.lambda > 0) return ridge.lambda;
  const Layout samples = row_layout(ridge.data.features);
  const Layout features = column_layout(ridge.data.features);
  std::vector<double> probe(features.local_size());
  std::vector<double> image(samples.local_size());
  fill_random(features, 0, probe);
  Kernel(ridge.data.features).multiply(probe, image);
  const double mean = square(norm(samples.comm(), image) / norm(samples.comm(), probe)) /
                      static_cast<double>(samples.size());
  return mean > 0 ? std::ldexp(1.0, std::ilogb(mean) - 7) : 1;
}

AffineForm saddle_form(const Ridge& ridge, std::vector<double> targets) {
  const double c = dual_curvature(ridge);
  const double s = std::sqrt(c / static_cast<double>(row_layout(ridge.data.features).size()));
  scale(targets, s);
  return {.matrix = share(ridge.data.features),
          .row_player = Player::Y,
          .factor = s,
          .curvature = {ridge_penalty(ridge.data, ridge.lambda), Curvature(c)},
          .offset = {{}, std::move(targets)}};
}

class RidgeModel final : public Model {
 public:
  RidgeModel(const Ridge& ridge, std::vector<double> targets)
      : op_(saddle_form(ridge, targets)),
        targets_(std::move(targets)),
        samples_(static_cast<double>(op_.space().y.size())),
        errors_(targets_.size()),
        gradient_(op_.space().x.local_size()) {}

  Operator& op() override { return op_; }

  void set_start(const Point& start) override {
    scale_.set(op_.space(), start, [&](const Point& z) {
      differentiate(z.x());
      return norm(op_.comm(), gradient_);
    });
  }

  Certificate certify(const Point& z) override {
    const double share = differentiate(z.x());
    scale(gradient_, 1 / scale_.reference());
    const auto [squares, objective] =
        op_.comm().sum(std::array{local_dot(gradient_, gradient_), share});
    return {.residual = std::sqrt(squares), .objective = objective};
  }

  void to_user(Point& z) override {
    op_.kernel().multiply(z.x(), z.y());
    add_scaled(z.y(), -1, targets_);
  }

  void from_user(Point& z) override { scale(z.y(), 1 / (samples_ * op_.form().factor)); }

 private:
  /// Fills gradient_ with D'(Dx - t)/n + lambda x, and returns this rank's share of the objective.
  double differentiate(std::span<const double> x) {
    const Curvature& penalty = op_.form().curvature.x;
    double twice_penalty = 0;
    op_.kernel().rows_first(
        errors_, x,
        [&](std::size_t first, std::span<double> sums) {
          for (std::size_t k = 0; k < sums.size(); ++k) {
            errors_[first + k] = sums[k] - targets_[first + k];
          }
        },
        [&](std::size_t first, std::span<double> sums) {
          for (std::size_t k = 0, j = first; k < sums.size(); ++k, ++j) {
            gradient_[j] = sums[k] / samples_ + penalty[j] * x[j];
            twice_penalty += penalty[j] * square(x[j]);
          }
        });
    return (local_dot(errors_, errors_) / samples_ + twice_penalty) / 2;
  }

  AffineOperator op_;
  std::vector<double> targets_;
  double samples_;
  std::vector<double> errors_;
  std::vector<double> gradient_;
  ResidualScale scale_;
};

}  // namespace

Problem make_problem(const Ridge& data) {
  const QuietPetscErrors quiet;
  require_at_least(data.lambda, 0, "lambda");
  return Problem(std::make_shared<RidgeModel>(data, checked_targets(data.data)));
}

}  // namespace saddle
