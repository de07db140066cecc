#include "finish/finish.hpp"

#include <climits>

#include "finish/active_set.hpp"
#include "finish/central_path.hpp"
#include "finish/sifting.hpp"
#include "finish/working_set.hpp"

namespace saddle {
namespace {

constexpr Index least_steps = 4;         // fewer are not worth an attempt
constexpr Index settled_set_steps = 12;  // enough if the active set is nearly right
constexpr Index most_path_steps = 250;
constexpr int path_patience = 30;  // steps without a better residual
constexpr int sifting_patience = 12;

}  // namespace

/// Keeps the best candidate and the count of steps.
class Finish::Attempt {
 public:
  explicit Attempt(const Request& request) : request_(request) {}

  bool is_solved() const { return outcome.residual <= request_.tolerance; }
  bool is_over() const { return is_ended_ || is_solved(); }
  bool is_ended() const { return is_ended_; }

  void run(Index steps, int patience, FunctionRef<void(Judge, Allowance&)> work) {
    int since_best = 0;
    const auto judge = [&](const Point& point, const Point& stride) {
      const std::optional<double> residual = request_.measure(point, stride);
      ++since_best;
      // An answer on an active set has exact zeros, so it replaces an interior one that also
      // passes.
      if (residual && (*residual < outcome.residual || *residual <= request_.tolerance)) {
        outcome.best = point;
        outcome.residual = *residual;
        since_best = 0;
      }
      is_ended_ = !residual;
      return residual > request_.tolerance && since_best < patience;
    };
    Allowance allowance{steps, request_.should_pause};
    work(judge, allowance);
    outcome.newton_steps += steps - allowance.steps;
  }

  Outcome outcome;

 private:
  const Request& request_;
  bool is_ended_ = false;
};

bool Finish::applies(const AffineOperator& op) {
  return Polyhedral::applies(op) || WorkingSet::applies(op);
}

Index Finish::analysis_steps(const AffineOperator& op) {
  if (op.work() < 2e4) return 512;
  if (WorkingSet::applies(op)) return 16;
  const auto columns = static_cast<double>(op.space()[opponent(op.form().row_player)].size());
  return square(columns) < 8 * op.work() ? 64 : 256;  // few columns need little ordering
}

bool Finish::prepare_whole_problem() {
  if (!problem_ && Polyhedral::applies(op_)) system_.emplace(problem_.emplace(op_));
  return system_ && system_->can_factor();
}

Finish::Outcome Finish::attempt(const Request& request) {
  Attempt attempt(request);
  const bool can_sift = WorkingSet::applies(op_);
  if (can_sift && request.may_follow_path) {
    attempt.outcome.has_followed_path = true;
    attempt.run(10 * most_path_steps, sifting_patience, [&](Judge judge, Allowance& allowance) {
      sift(op_, request.start, request.tolerance, request.work, judge, allowance);
    });
    if (attempt.is_over() || request.should_pause()) return std::move(attempt.outcome);
  }
  if (prepare_whole_problem()) {
    solve_whole_problem(request, attempt);
  } else {
    attempt.outcome.is_hopeless = !can_sift;
  }
  return std::move(attempt.outcome);
}

void Finish::solve_whole_problem(const Request& request, Attempt& attempt) {
  const auto on_active_sets = [&](const Point& from, double length, Index steps) {
    attempt.run(steps, INT_MAX, [&](Judge judge, Allowance& allowance) {
      solve_on_active_sets(*problem_, *system_, problem_->lift(from), length, judge, allowance);
    });
  };
  // Unlike the path, these steps often fail, so they may cost only as much as PDHG's so far.
  const auto earned = static_cast<Index>(request.work_so_far / system_->step_cost());
  if (earned >= least_steps && !request.may_follow_path) {
    on_active_sets(request.start, 1e2, earned);
  } else if (earned >= least_steps && request.is_near) {
    on_active_sets(request.start, 1e3, std::min(earned, settled_set_steps));
  }
  const bool is_affordable = usual_path_steps(*problem_) * system_->step_cost() <= request.work;
  if (!request.may_follow_path || !is_affordable || attempt.is_over()) return;

  Outcome& outcome = attempt.outcome;
  outcome.has_followed_path = true;
  outcome.residual = infinity;
  attempt.run(most_path_steps, path_patience, [&](Judge judge, Allowance& allowance) {
    follow_central_path(*problem_, *system_, problem_->lift(request.start), 0, judge, allowance);
  });
  if (attempt.is_ended() || outcome.residual == infinity) return;
  if (!attempt.is_solved()) {
    on_active_sets(outcome.best, 1e4, 4 * settled_set_steps);
  } else if (earned >= least_steps || !op_.is_bilinear()) {  // a lasso's zeros are its purpose
    on_active_sets(outcome.best, 1e4, least_steps);
  }
}

}  // namespace saddle
