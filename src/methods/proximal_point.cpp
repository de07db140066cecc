// The proximal point method (Martinet; Rockafellar):  z+ = P(z - eta F(z+)).
// For an affine F without sets that is one linear solve:  (J + I/eta) (z - z+) = F(z).

#include "kkt/linear_solver.hpp"
#include "linalg/vectors.hpp"
#include "methods/iteration.hpp"
#include "methods/newton_proximal_point.hpp"
#include "methods/resolvent.hpp"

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
        solver_(op, {1 / step_.x, 1 / step_.y}, setup.petsc_prefix, setup.notices),
        gradient_(op.space()),
        change_(op.space()) {}

  std::string petsc_options() const override { return solver_.petsc_options(); }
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

// With sets, an inner iteration solves the step to rounding error.
class InnerProximalPoint final : public Iteration {
 public:
  explicit InnerProximalPoint(const Setup& setup)
      : Iteration(setup,
                  {[](const Spectrum& spectrum) { return equal_steps(10 / spectrum.lipschitz); }}),
        lipschitz_(setup.spectrum().lipschitz) {}

  Index check_interval() const override { return 1; }
  Index default_iteration_limit() const override { return 100'000; }

 private:
  void step() override { solve_resolvent(op_, Point(z_), step_, lipschitz_, 1e-13, 100'000, z_); }

  double lipschitz_;
};

std::unique_ptr<Method> make_proximal_point(const Setup& setup) {
  if (setup.op.has_sets()) return std::make_unique<InnerProximalPoint>(setup);
  if (setup.op.affine() == nullptr) return make_newton_proximal_point(setup);
  return std::make_unique<LinearProximalPoint>(setup, *setup.op.affine());
}

}  // namespace

MethodInfo proximal_point_method() {
  return {.name = "pp",
          .description = "proximal point: an implicit step through KSP",
          .applies_to = "convex-concave problems",
          .parameters = {parameter::step, parameter::step_y, parameter::average},
          .make = make_proximal_point};
}

}  // namespace saddle
