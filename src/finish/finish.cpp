#include "finish/finish.hpp"

#include "finish/active_set.hpp"
#include "finish/central_path.hpp"

namespace saddle {
namespace {

constexpr Index least_steps = 4;         // fewer are not worth an attempt
constexpr Index settled_set_steps = 12;  // enough if the active set is nearly right
constexpr Index usual_path_steps = 30;
constexpr Index most_path_steps = 250;
constexpr int path_patience = 30;  // steps without a better residual

}  // namespace

Finish::Finish(AffineOperator& op) : op_(op), problem_(op), system_(problem_) {}

Finish::Outcome Finish::attempt(const Request& request) {
  const Factorization::Cost cost = system_.cost();
  const auto affordable = static_cast<Index>(
      request.work / (cost.factor + 3 * cost.solve + 10 * op_.saddle_entries() + 10 * op_.work()));
  Outcome outcome;
  if (affordable < least_steps) return outcome;

  bool is_over = false;
  int since_best = 0;
  const auto judge = [&](const Point& point, const Point& stride) {
    const std::optional<double> residual = request.measure(point, stride);
    ++since_best;
    // An answer on an active set has exact zeros, so it replaces an interior one that also passes.
    if (residual && (*residual < outcome.residual || *residual <= request.tolerance)) {
      outcome.best = point;
      outcome.residual = *residual;
      since_best = 0;
    }
    is_over = !residual;
    return residual > request.tolerance;
  };
  const auto spend = [&](Index steps, FunctionRef<void(Allowance&)> work) {
    Allowance allowance{steps, request.should_pause};
    work(allowance);
    outcome.newton_steps += steps - allowance.steps;
  };
  const auto on_active_sets = [&](const Point& from, double length, Index steps) {
    spend(steps, [&](Allowance& allowance) {
      solve_on_active_sets(problem_, system_, problem_.lift(op_, from), length, judge, allowance);
    });
  };

  const bool follows_path = request.may_follow_path && affordable >= usual_path_steps;
  if (!request.may_follow_path) {
    on_active_sets(request.start, 1e2, affordable / 2);
  } else if (request.is_near) {
    on_active_sets(request.start, 1e3, std::min(affordable, settled_set_steps));
  }
  if (!follows_path || is_over || outcome.residual <= request.tolerance) return outcome;

  outcome.has_followed_path = true;
  outcome.residual = infinity;
  spend(most_path_steps, [&](Allowance& allowance) {
    follow_central_path(
        problem_, system_, problem_.lift(op_, request.start),
        [&](const Point& point, const Point& stride) {
          return judge(point, stride) && since_best < path_patience;
        },
        allowance);
  });
  if (is_over || outcome.residual == infinity) return outcome;
  on_active_sets(outcome.best, 1e4,
                 outcome.residual <= request.tolerance ? least_steps : 4 * settled_set_steps);
  return outcome;
}

}  // namespace saddle
