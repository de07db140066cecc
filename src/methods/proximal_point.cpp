// The proximal point method:  z+ = P(z - eta F(z+)).
// For an affine F without sets that is one linear solve:  (J + I/eta) (z - z+) = F(z).

#include "linalg/vectors.hpp"
#include "methods/iteration.hpp"
#include "methods/linear_solver.hpp"
#include "methods/registry.hpp"

namespace saddle {
namespace {

class LinearProximalPoint final : public Iteration {
 public:
  LinearProximalPoint(const Setup& setup, AffineOperator& op)
      : Iteration(
            setup, {[](const Spectrum& spectrum) {
              // Longer steps gain more, and make the linear system harder.
              return equal_steps(1 / std::max(spectrum.modulus() / 10, 1e-4 * spectrum.lipschitz));
            }}),
        solver_(op, {1 / step_.x, 1 / step_.y}, setup.petsc_prefix),
        gradient_(op.space()),
        change_(op.space()) {}

  Index evaluations() const override { return Iteration::evaluations() + solver_.products(); }
  Index check_interval() const override { return 1; }
  Index default_iteration_limit() const override { return 10'000; }

 private:
  void step() override {
    op_.evaluate(z_, gradient_);
    solver_.solve(gradient_, change_, {.tolerance = 1e-12, .steps = 100'000}, never);
    add_scaled(z_.all(), -1, change_.all());
  }

  void declare_memory(State& state) override { solver_.declare(state); }

  LinearSolver solver_;
  Point gradient_;
  Point change_;
};

// With sets, z+ solves a strongly monotone problem, whose operator is F(w) + (w - z)/eta.
// Extragradient solves it to rounding error.
class InnerProximalPoint final : public Iteration {
 public:
  explicit InnerProximalPoint(const Setup& setup)
      : Iteration(setup,
                  {[](const Spectrum& spectrum) { return equal_steps(10 / spectrum.lipschitz); }}),
        inner_step_(0.7 / (setup.spectrum().lipschitz + 1 / std::min(step_.x, step_.y))),
        next_(z_),
        lookahead_(z_) {}

  Index check_interval() const override { return 1; }
  Index default_iteration_limit() const override { return 100'000; }

 private:
  void step() override {
    constexpr int most_rounds = 10'000;
    constexpr int steps_a_round = 8;
    next_ = z_;
    for (int round = 0; round < most_rounds; ++round) {
      for (int k = 0; k < steps_a_round; ++k) {
        move(next_, lookahead_);
        move(lookahead_, next_);
      }
      move(next_, lookahead_);
      const auto [change, travel, size] = op_.comm().sum(std::array{
          local_squared_distance(lookahead_.all(), next_.all()),
          local_squared_distance(next_.all(), z_.all()), local_dot(next_.all(), next_.all())});
      if (!(change > 1e-26 * travel + 1e-31 * size)) break;
    }
    std::swap(z_, next_);
  }

  void move(const Point& at, Point& target) {
    op_.sweep(at, [&](const Slice& slice) {
      const double gamma = inner_step_;
      const double pull = 1 / step_[slice.player];
      slice.each([&](std::size_t i, double f) {
        target[i] = next_[i] - gamma * (f + pull * (at[i] - z_[i]));
      });
      op_.prox(slice, target, gamma);
    });
  }

  double inner_step_;
  Point next_;
  Point lookahead_;
};

}  // namespace

std::unique_ptr<Method> make_proximal_point(const Setup& setup) {
  auto* affine = dynamic_cast<AffineOperator*>(&setup.op);
  if (affine == nullptr || affine->has_sets()) return std::make_unique<InnerProximalPoint>(setup);
  return std::make_unique<LinearProximalPoint>(setup, *affine);
}

}  // namespace saddle
