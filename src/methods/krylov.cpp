// The proximal point step with eta = infinity:  J (z - z+) = F(z), solved by KSP.
// Each round ends at the problem's own residual, so rounding error and the preconditioner's norm
// cannot pass for convergence; further rounds refine the answer.

#include <algorithm>
#include <cmath>

#include "linalg/vectors.hpp"
#include "methods/linear_solver.hpp"
#include "methods/registry.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

class Krylov final : public Method {
 public:
  Krylov(const Setup& setup, AffineOperator& op)
      : model_(setup.model),
        op_(op),
        tolerance_(setup.tolerance),
        solver_(op, {0, 0}, setup.petsc_prefix),
        z_(setup.start),
        gradient_(op.space()),
        trial_(op.space()),
        residual_(model_.certify(z_).residual) {}

  Index advance(const Budget& budget) override {
    const double reduction =
        residual_ > 0 ? std::clamp(0.25 * tolerance_ / residual_, 1e-14, 0.1) : 1;
    op_.evaluate(z_, gradient_);
    // A pause restarts the iteration, so those for checkpoints come ever more rarely.
    Index polls = 0;
    const Index least_polls =
        std::max<Index>(10, solver_.products() / LinearSolver::poll_interval / 2);
    const auto should_pause = [&] {
      return budget.should_pause() || (++polls >= least_polls && budget.is_checkpoint_due());
    };
    const auto [steps, was_cut_short] =
        solver_.solve(gradient_, trial_, {reduction, budget.steps}, should_pause);
    for (std::size_t i = 0; i < z_.size(); ++i) trial_[i] = z_[i] - trial_[i];

    const double reached = model_.certify(trial_).residual;
    const bool is_full_round = !was_cut_short || steps >= round_steps;
    if (is_full_round && !(reached < 0.9 * residual_) && !solver_.switch_to_direct()) {
      ++fruitless_rounds_;
    }
    // The residual of an unfinished solve may rise on the way; a finished one must not.
    if (is_full_round ? reached < residual_ : std::isfinite(reached)) {
      std::swap(z_, trial_);
      residual_ = reached;
    }
    // Under a tolerance of 0 the caller counts on every step, needed or not.
    return tolerance_ == 0 && fruitless_rounds_ > 0 ? budget.steps : std::max<Index>(steps, 1);
  }

  const Point& point() override { return z_; }

  void declare(State& state) override {
    state.add("z", z_);
    state.add("residual", residual_);
    solver_.declare(state);
  }

  Index evaluations() const override { return solver_.products(); }
  Index check_interval() const override { return round_steps; }

  std::string stall() const override {
    if (fruitless_rounds_ < 3) return {};
    if (std::string failure = solver_.failure(); !failure.empty()) return failure;
    return residual_ < 1e-9 ? "the residual has stopped at the level of rounding error; use a "
                              "larger tolerance"
                            : "the residual has stopped falling: either no saddle point exists (a "
                              "linear term lies outside the range of a singular matrix), or the "
                              "matrix is singular to working precision";
  }

 private:
  static constexpr Index round_steps = 20'000;

  Model& model_;
  AffineOperator& op_;
  double tolerance_;
  LinearSolver solver_;
  Point z_;
  Point gradient_;
  Point trial_;
  double residual_;
  int fruitless_rounds_ = 0;
};

}  // namespace

std::unique_ptr<Method> make_krylov(const Setup& setup) {
  auto* op = dynamic_cast<AffineOperator*>(&setup.op);
  if (op == nullptr || op->has_sets()) {
    reject("krylov needs an affine problem without sets; use the method auto");
  }
  return std::make_unique<Krylov>(setup, *op);
}

}  // namespace saddle
