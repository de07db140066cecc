#include "kkt/linear_solver.hpp"

#include "kkt/linear_routes.hpp"
#include "linalg/vectors.hpp"
#include "operators/saddle_matrix.hpp"
#include "parallel/deadline.hpp"
#include "parallel/profile.hpp"

namespace saddle {

namespace {

// The analysis that predicts a factorization's cost takes up to this long itself.
constexpr Index analysis_steps = 1000;

}  // namespace

LinearSolver::LinearSolver(AffineOperator& op, PerPlayer<double> shift,
                           const std::string& petsc_prefix)
    : op_(op),
      shift_(shift),
      prefix_(petsc_prefix),
      is_user_configured_(has_petsc_option(prefix_, "-ksp_type") ||
                          has_petsc_option(prefix_, "-pc_type")),
      iterative_(make_iterative_route(op, shift, prefix_)),
      may_factor_(!is_user_configured_ && op.has_entries() &&
                  Factorization::can_analyse(op.saddle_entries())) {}

LinearSolver::~LinearSolver() = default;

// Neither an analysis nor MUMPS can be interrupted, and their predicted costs may be off by half.
bool LinearSolver::has_time_for(double steps) {
  constexpr double caution = 1.5;
  const bool has_time = Deadline::allows(op_.comm(), caution * steps * seconds_a_step_);
  lacks_time_ = lacks_time_ || !has_time;
  return has_time;
}

DirectRoute* LinearSolver::direct() {
  if (may_factor_ && !direct_) may_factor_ = has_time_for(0.5 * analysis_steps);
  if (may_factor_ && !direct_) {
    direct_ = std::make_unique<DirectRoute>(op_, shift_, prefix_);
    may_factor_ = direct_->factorization() != nullptr;
  }
  return may_factor_ ? direct_.get() : nullptr;
}

bool LinearSolver::switch_to_direct() {
  if (uses_direct_ != 0 || direct() == nullptr) return false;
  const Factorization& factors = *direct_->factorization();
  may_factor_ = (factors.can_stop_early() || has_time_for(factors.cost().factor / op_.work())) &&
                direct_->factor();
  uses_direct_ = may_factor_ ? 1 : 0;
  return may_factor_;
}

bool LinearSolver::is_direct_cheaper(Index steps_in_this_solve) {
  const Index spent = products_ + steps_in_this_solve;
  if (spent < analysis_steps || direct() == nullptr) return false;
  const FactorCost cost = direct_->factorization()->cost();
  return static_cast<double>(spent) * op_.work() > cost.factor &&
         static_cast<double>(steps_in_this_solve) * op_.work() > 3 * cost.solve;
}

LinearSolver::Outcome LinearSolver::solve(Point& r, Point& d, Goal goal,
                                          FunctionRef<bool()> should_pause) {
  // KSP's tests for breakdown are absolute, so it gets a right side of unit length.
  const double length = norm(op_.comm(), r.all());
  std::ranges::fill(d.all(), 0);
  if (length == 0 || length == infinity) return {0, false};
  scale(r.x(), 1 / length);
  scale(r.y(), -1 / length);  // K = diag(I, -I) J

  if (uses_direct_ != 0 && !direct_) {  // resumed from a checkpoint
    uses_direct_ = 0;
    switch_to_direct();
  }
  bool should_factor = false;
  const Stopwatch clock;
  const auto should_stop = [&](Index steps) {
    if (uses_direct_ == 0 && !direct_)
      seconds_a_step_ = clock.seconds() / static_cast<double>(steps);
    should_factor = uses_direct_ == 0 && is_direct_cheaper(steps);
    return should_factor || (steps % poll_interval == 0 && should_pause());
  };
  Index steps = 0;
  ShellKsp::Outcome outcome;
  do {
    if (should_factor) switch_to_direct();
    should_factor = false;
    LinearRoute& route = uses_direct_ != 0 ? *direct_ : *iterative_;
    outcome = route.solve(r, d, goal.tolerance, goal.steps - steps, should_stop);
    steps += outcome.steps;
    products_ += outcome.steps;
  } while (should_factor && steps < goal.steps);
  scale(d.all(), length);
  return {steps, outcome.was_cut_short};
}

std::string LinearSolver::failure() const {
  if (lacks_time_)
    return "the iteration makes no progress, and a factorization would not end within the time "
           "limit";
  if (!is_user_configured_) return {};
  const std::string& reason = iterative_->failure();
  return "the linear solver that the PETSc options select makes no progress" +
         (reason.empty() ? "" : " (" + reason + ")") + "; try without -ksp_type and -pc_type";
}

void LinearSolver::declare(State& state) {
  state.add("products", products_);
  state.add("uses_direct", uses_direct_);
}

}  // namespace saddle
