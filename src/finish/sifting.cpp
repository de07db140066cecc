#include "finish/sifting.hpp"

#include <cmath>

#include "finish/central_path.hpp"
#include "finish/working_set.hpp"

namespace saddle {

void sift(AffineOperator& op, Point start, double tolerance, double work, Review review,
          Allowance& allowance) {
  constexpr double largest_share = 0.4;  // beyond it the whole problem is as cheap
  constexpr Index most_path_steps = 60;
  const Player rows = op.form().row_player;
  Point z = std::move(start);
  Point stride(op.space());
  const double ratio = norm(op.comm(), z.of(opponent(rows))) / norm(op.comm(), z.of(rows));
  const double weight = ratio > 0 && ratio < infinity ? ratio : 1;

  // Early sets are wrong anyway, so their rounds take short steps and stop early.
  WorkingSet set(op);
  double step = 100 * weight;
  double accuracy = 1e-4;
  for (double share = 0; work > 0;) {
    const double last_share = std::exchange(share, set.grow(z, weight));
    if (share > largest_share) return;
    if (share < 1.15 * last_share) {
      step = std::min(10 * step, 1e9 * weight);
      accuracy = std::min(accuracy, 1e-3 * tolerance);
    }
    AffineOperator part(set.restricted_form(z, step));
    Polyhedral problem(part);
    NewtonSystem system(problem);
    if (!system.can_factor() || usual_path_steps(problem) * system.step_cost() > work) return;
    part.tune();

    Point answer(part.space());
    set.restrict(z, answer);
    const Index before = allowance.steps;
    const auto keep = [&](const Point& point, const Point&) {
      answer = point;
      return before - allowance.steps < most_path_steps;
    };
    follow_central_path(problem, system, problem.lift(answer), accuracy, keep, allowance);
    if (allowance.steps == before) return;
    work -= static_cast<double>(before - allowance.steps) * system.step_cost() + 10 * op.work();

    stride = z;
    set.extend(answer, z);
    for (std::size_t i = 0; i < z.size(); ++i) stride[i] = z[i] - stride[i];
    if (!review(z, stride)) return;
    step = std::min(4 * step, 1e9 * weight);
    accuracy = std::max(accuracy / 5, 1e-13);
  }
}

}  // namespace saddle
