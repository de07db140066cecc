#include "kkt/linear_solver.hpp"

#include "kkt/block_route.hpp"
#include "kkt/linear_routes.hpp"
#include "linalg/vectors.hpp"
#include "operators/saddle_matrix.hpp"
#include "parallel/deadline.hpp"
#include "parallel/fail.hpp"
#include "parallel/profile.hpp"

namespace saddle {

namespace {

// The analysis that predicts a factorization's cost takes up to this long itself.
constexpr Index analysis_steps = 1000;
// A whole solve with a block preconditioner takes about this long.
constexpr Index blocks_setup_steps = 300;

}  // namespace

LinearSolver::LinearSolver(AffineOperator& op, PerPlayer<double> shift,
                           const std::string& petsc_prefix, std::vector<std::string>& notices)
    : op_(op),
      notices_(notices),
      shift_(shift),
      prefix_(petsc_prefix),
      is_user_configured_(has_petsc_option(prefix_, "-ksp_type") ||
                          has_petsc_option(prefix_, "-pc_type") || is_recipe_named(prefix_)),
      may_try_blocks_(BlockRoute::is_allowed(prefix_)),
      may_factor_(!is_user_configured_ && op.has_entries() &&
                  Factorization::can_analyse(op.comm(), op.saddle_entries())) {
  if (may_try_blocks_) blocks_ = BlockRoute::make(op, shift, prefix_, BlockRoute::Occasion::Start);
  if (!blocks_ && is_recipe_named(prefix_)) {
    reject("-{} needs a sparse system of two blocks, one of them without zeros on its diagonal",
           schur_option);
  }
  may_try_blocks_ = may_try_blocks_ && !blocks_;
  route();
}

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
  if (may_factor_) blocks_.reset();
  return may_factor_;
}

void LinearSolver::note(const std::string& notice) {
  if (std::ranges::find(notices_, notice) == notices_.end()) notices_.push_back(notice);
}

LinearRoute& LinearSolver::route() {
  if (uses_direct_ != 0) return *direct_;
  if (blocks_) return *blocks_;
  if (!iterative_) iterative_ = make_iterative_route(op_, shift_, prefix_);
  return *iterative_;
}

bool LinearSolver::try_blocks() {
  may_try_blocks_ = false;
  if (Deadline::allows(op_.comm(), blocks_setup_steps * seconds_a_step_))
    blocks_ = BlockRoute::make(op_, shift_, prefix_, BlockRoute::Occasion::SlowSolve);
  return blocks_ != nullptr;
}

bool LinearSolver::is_direct_cheaper(Index steps_in_this_solve) {
  const Index step_cost = blocks_ ? BlockRoute::step_cost : 1;
  const Index spent = step_cost * (products_ + steps_in_this_solve);
  // A block preconditioner that works needs few steps in each solve, however many solves there are.
  if (blocks_ && step_cost * steps_in_this_solve < analysis_steps) return false;
  if (spent < analysis_steps || direct() == nullptr) return false;
  const FactorCost cost = direct_->factorization()->cost();
  return static_cast<double>(spent) * op_.work() > cost.factor &&
         static_cast<double>(step_cost * steps_in_this_solve) * op_.work() > 3 * cost.solve;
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
  Index steps = 0;
  bool should_factor = false;
  bool should_try_blocks = false;
  const Stopwatch clock;
  const auto should_stop = [&](Index taken) {
    if (uses_direct_ != 0) return taken % poll_interval == 0 && should_pause();
    const Index cost = blocks_ ? BlockRoute::step_cost : 1;
    if (!direct_) seconds_a_step_ = clock.seconds() / static_cast<double>(cost * (steps + taken));
    should_try_blocks = may_try_blocks_ && taken >= blocks_setup_steps && try_blocks();
    should_factor = !should_try_blocks && is_direct_cheaper(taken);
    return should_try_blocks || should_factor ||
           (cost * taken % poll_interval == 0 && should_pause());
  };
  const auto review = [&](std::span<const double> /*d*/) {
    scale(d.all(), length);
    return (*goal.review)();
  };
  ShellKsp::Outcome outcome;
  for (bool changes_route = true; changes_route && steps < goal.steps;) {
    if (should_factor) switch_to_direct();
    should_factor = should_try_blocks = false;
    ShellKsp::Goal leg{goal.tolerance, goal.steps - steps, should_stop};
    if (blocks_ && goal.review) {
      leg.tolerance *= goal.slack;
      leg.review = review;
    }
    outcome = route().solve(r, d, leg);
    steps += outcome.steps;
    products_ += outcome.steps;
    const bool drops_blocks = blocks_ && blocks_->has_given_up() && !is_recipe_named(prefix_);
    if (blocks_ && blocks_->has_dropped_given_schur())
      note("the given Schur approximation converged too slowly, and was replaced");
    if (drops_blocks) {
      note("no block preconditioner converged, so the solve went on without one");
      blocks_.reset();
    }
    changes_route = should_factor || should_try_blocks || drops_blocks;
  }
  scale(d.all(), length);
  return {steps, outcome.was_cut_short, blocks_ && blocks_->has_convinced()};
}

std::string LinearSolver::failure() const {
  if (lacks_time_)
    return "the iteration makes no progress, and a factorization would not end within the time "
           "limit";
  if (!is_user_configured_) return {};
  const std::string& reason = blocks_ ? blocks_->failure() : iterative_->failure();
  return "the linear solver that the PETSc options select makes no progress" +
         (reason.empty() ? "" : " (" + reason + ")") + "; try without -ksp_type and -pc_type";
}

std::string LinearSolver::petsc_options() const { return blocks_ ? blocks_->options() : ""; }

void LinearSolver::declare(State& state) {
  state.add("products", products_);
  state.add("uses_direct", uses_direct_);
}

}  // namespace saddle
