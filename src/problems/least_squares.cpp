// Ridge regression and the lasso in saddle form:
//   min_x max_y  penalty(x) + s y'(Dx - t) - c |y|^2 / 2,  with s^2 = c / n.
// Any c > 0 gives the same x. For ridge, c = lambda makes both players equally curved, which brings
// the condition number down to the square root of that of the normal equations.

#include <cmath>
#include <numeric>

#include "linalg/lanczos.hpp"
#include "problems/affine_operator.hpp"
#include "problems/dataset.hpp"
#include "problems/model.hpp"
#include "problems/validate.hpp"
#include "sets/piecewise.hpp"

namespace saddle {
namespace {

// Without a quadratic penalty, c stands in for the least curvature of the loss: a fraction of the
// mean one, rounded to a power of two so that it does not vary with the rank count.
double typical_curvature(Mat data) {
  const Layout samples = row_layout(data);
  const Layout features = column_layout(data);
  std::vector<double> probe(features.local_size());
  std::vector<double> image(samples.local_size());
  fill_random(features, 0, probe);
  Kernel(data).multiply(probe, image);
  const double mean = square(norm(samples.comm(), image) / norm(samples.comm(), probe)) /
                      static_cast<double>(samples.size());
  return mean > 0 ? std::ldexp(1.0, std::ilogb(mean) - 7) : 1;
}

class LeastSquaresModel : public Model {
 public:
  LeastSquaresModel(const Dataset& data, std::vector<double> targets, double ridge_weight,
                    std::shared_ptr<const Prox> penalty)
      : targets_(std::move(targets)),
        samples_(static_cast<double>(row_layout(data.features).size())),
        op_(saddle_form(data, ridge_weight, std::move(penalty))) {}

  Operator& op() override { return op_; }

  Point to_user(const Point& z) override {
    Point user = z;
    op_.kernel().multiply(z.x(), user.y());
    add_scaled(user.y(), -1, targets_);
    return user;
  }

  Point from_user(const Point& user) override {
    Point z = user;
    scale(z.y(), 1 / (samples_ * op_.form().factor));
    return z;
  }

 protected:
  std::vector<double> targets_;
  double samples_;
  AffineOperator op_;

 private:
  AffineForm saddle_form(const Dataset& data, double lambda,
                         std::shared_ptr<const Prox> penalty) const {
    const double c = lambda > 0 ? lambda : typical_curvature(data.features);
    AffineForm form{
        .matrix = share(data.features),
        .row_player = Player::Y,
        .factor = std::sqrt(c / samples_),
        .curvature = {lambda > 0 ? ridge_penalty(data, lambda) : Curvature(), Curvature(c)},
        .offset = {{}, targets_},
        .proxes = {std::move(penalty), nullptr}};
    scale(form.offset.y, form.factor);
    return form;
  }
};

class RidgeModel final : public LeastSquaresModel {
 public:
  RidgeModel(const Ridge& ridge, std::vector<double> targets)
      : LeastSquaresModel(ridge.data, std::move(targets), ridge.lambda, nullptr),
        gradient_(op_.space().x.local_size()) {}

  void set_start(const Point& start) override {
    set_reference(start, [&](const Point& z) {
      differentiate(z.x());
      return norm(op_.comm(), gradient_);
    });
  }

  Certificate certify(const Point& z) override {
    const double share = differentiate(z.x());
    scale(gradient_, 1 / reference());
    const auto [squares, objective] =
        op_.comm().sum(std::array{local_dot(gradient_, gradient_), share});
    return {.residual = std::sqrt(squares), .objective = objective};
  }

 private:
  /// Fills gradient_ with D'(Dx - t)/n + lambda x, and returns this rank's share of the objective.
  double differentiate(std::span<const double> x) {
    const Curvature& penalty = op_.form().curvature.x;
    double twice_objective = 0;
    op_.kernel().rows_first(
        x,
        [&](std::size_t first, std::span<double> errors) {
          add_scaled(errors, -1, std::span(targets_).subspan(first));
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

  std::vector<double> gradient_;
};

std::shared_ptr<const Prox> l1_penalty(const Lasso& lasso) {
  const std::vector<double> weights = penalties(lasso.data, lasso.lambda);
  return std::make_shared<Piecewise>(
      comm_of(lasso.data.features), weights.size(),
      [&](std::size_t j) { return Piece{.left = -weights[j], .right = weights[j]}; });
}

class LassoModel final : public LeastSquaresModel {
 public:
  LassoModel(const Lasso& lasso, std::vector<double> targets)
      : LeastSquaresModel(lasso.data, std::move(targets), 0, l1_penalty(lasso)),
        lambda_(lasso.lambda),
        has_intercept_(lasso.data.has_intercept) {}

  // Any r with |D'r|_inf <= n lambda (and mean 0, given an intercept) bounds the optimum from below
  // by -(r't + |r|^2/2)/n. The errors Dx - t, centred and shrunk, are such an r.
  Certificate certify(const Point& z) override {
    const Comm& comm = op_.comm();
    Point work = to_user(z);
    const std::span<double> r = work.y();
    const auto [objective, total] =
        comm.sum(std::array{local_dot(r, r) / (2 * samples_) + op_.prox_of(Player::X)->value(z.x()),
                            std::accumulate(r.begin(), r.end(), 0.0)});
    if (has_intercept_) {
      for (double& entry : r) entry -= total / samples_;
    }
    op_.kernel().multiply_transpose(r, work.x());
    const double shrink =
        1 / std::max(1.0, comm.max(local_max_abs(work.x())) / (samples_ * lambda_));
    const double bound =
        comm.sum(-shrink * local_dot(r, targets_) - square(shrink) * local_dot(r, r) / 2);
    return certificate_from_bound(objective, bound / samples_);
  }

 private:
  double lambda_;
  bool has_intercept_;
};

}  // namespace

Problem make_problem(const Ridge& data) {
  const QuietPetscErrors quiet;
  require_at_least(data.lambda, 0, "lambda");
  return Problem(std::make_shared<RidgeModel>(data, checked_targets(data.data)));
}

Problem make_problem(const Lasso& data) {
  const QuietPetscErrors quiet;
  require_positive(data.lambda, "lambda");
  return Problem(std::make_shared<LassoModel>(data, checked_targets(data.data)));
}

}  // namespace saddle
