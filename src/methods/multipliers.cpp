// The method of multipliers (Hestenes; Powell), for f linear in y. With a centre c, the best
//   y(x) = P(c + sigma grad_y f(x))
// leaves a smooth convex function of x, whose gradient is grad_x f(x, y(x)). Each step is one
// L-BFGS step on it. When that has done enough, the centre moves to y(x).

#include <cmath>

#include <fmt/format.h>
#include "linalg/lbfgs.hpp"
#include "linalg/vectors.hpp"
#include "methods/method.hpp"

namespace saddle {
namespace {

class Multipliers final : public Method {
 public:
  explicit Multipliers(const Setup& setup)
      : op_(setup.op),
        memory_(op_.comm(), op_.x_preconditioner()),
        z_(setup.start),
        gradient_(op_.space()),
        trial_(z_),
        trial_gradient_(op_.space()),
        centre_(z_),
        direction_(z_.x().size()) {
    op_.evaluate(z_, gradient_);
    sigma_ = norm(op_.comm(), z_.y()) / norm(op_.comm(), gradient_.y());
    if (!(sigma_ > 0 && sigma_ < infinity)) sigma_ = 1;
    respond(z_, gradient_);
  }

  Index advance(const Budget& budget) override {
    for (Index taken = 0; taken < budget.steps; ++taken) step();
    return budget.steps;
  }

  const Point& point() override { return z_; }

  void declare(State& state) override {
    state.add("z", z_);
    state.add("gradient", gradient_);
    state.add("centre", centre_);
    state.add("sigma", sigma_);
    state.add("inner_steps", inner_steps_);
    state.add("evaluations", evaluations_);
    state.add("curvatures", memory_.curvatures());
    for (std::size_t k = 0; k < Lbfgs::vector_count; ++k) {
      state.add(fmt::format("pair_{}", k), State::Part{Player::X, memory_.vector(k)});
    }
  }

  Index evaluations() const override { return evaluations_; }
  Index check_interval() const override { return 10; }
  Index default_iteration_limit() const override { return 1'000'000; }
  Index patience() const override { return 5000; }
  bool is_stable() const override { return true; }

 private:
  /// Sets z's y to y(x), and fills the x part of the gradient.
  void respond(Point& z, Point& gradient) {
    ++evaluations_;
    op_.sweep_in_turn(Player::Y, z, [&](const Slice& slice) {
      if (slice.player == Player::X) return slice.store_in(gradient);
      const double sigma = sigma_;
      slice.each([&](std::size_t i, double f) { z[i] = centre_[i] - sigma * f; });
      op_.prox(slice, z, sigma);
      slice.replace_by(z);
    });
  }

  // The function is convex, so its derivative alone can steer the search, also at accuracies where
  // differences of its values would drown in rounding error.
  void search_line(double first_slope) {
    constexpr int most_trials = 30;
    struct Trial {
      double t;
      double slope;
    };
    Trial below{0, first_slope};
    Trial above{infinity, 0};
    double t = 1;
    for (int trial = 0; trial < most_trials; ++trial) {
      for (std::size_t j = 0; j < direction_.size(); ++j) trial_[j] = z_[j] + t * direction_[j];
      respond(trial_, trial_gradient_);
      const double slope = op_.comm().sum(local_dot(trial_gradient_.x(), direction_));
      if (slope >= 0.9 * first_slope && slope <= -0.5 * first_slope) return;
      (slope < 0 ? below : above) = {t, slope};
      const double secant = below.slope / (below.slope - above.slope);
      t = above.t == infinity ? 4 * t : std::lerp(below.t, above.t, std::clamp(secant, 0.1, 0.9));
    }
  }

  void step() {
    const Comm& comm = op_.comm();
    memory_.descent_direction(gradient_.x(), direction_);
    const auto [slope, y_squares] = comm.sum(std::array{
        local_dot(gradient_.x(), direction_), local_squared_distance(z_.y(), centre_.y())});
    // -slope estimates what is left to gain in x, and y_squares / sigma what the centre's move
    // gains.
    if (inner_steps_ > 0 && -slope <= 0.01 * y_squares / sigma_) {
      centre_ = z_;
      if (inner_steps_ <= 20) sigma_ = std::min(2 * sigma_, 1e6);
      inner_steps_ = 0;
      return respond(z_, gradient_);
    }
    ++inner_steps_;
    if (!(slope < 0)) return;
    search_line(slope);
    memory_.remember(z_.x(), trial_.x(), gradient_.x(), trial_gradient_.x());
    std::swap(z_, trial_);
    std::swap(gradient_, trial_gradient_);
  }

  Operator& op_;
  Lbfgs memory_;
  Point z_;
  Point gradient_;
  Point trial_;
  Point trial_gradient_;
  Point centre_;
  std::vector<double> direction_;
  double sigma_ = 1;
  Index inner_steps_ = 0;
  Index evaluations_ = 0;
};

std::string_view multipliers_lacks(Operator& op) {
  return op.is_linear_in_y() && op.sets().x.is_free()
             ? ""
             : "a problem that is linear in y and has a free x";
}

}  // namespace

MethodInfo multipliers_method() {
  return {.name = "alm",
          .description = "the method of multipliers, with L-BFGS steps in x",
          .applies_to = "problems that are linear in y, with a free x",
          .parameters = {},
          .make = [](const Setup& setup) { return std::make_unique<Multipliers>(setup); },
          .lacks = multipliers_lacks,
          .is_textbook = false};
}

}  // namespace saddle
