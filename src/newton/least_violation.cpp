// Phase one in least squares: a quadratic penalty on the rows is a curvature in their multipliers.

#include "newton/least_violation.hpp"

#include "newton/active_set.hpp"
#include "newton/interior_point.hpp"

namespace saddle {

void minimise_violation(const AffineOperator& op, FunctionRef<bool(const Point&)> is_proof,
                        Allowance& allowance) {
  constexpr double accuracy = 1e-20;  // of mu, which goes with the square of a small violation
  constexpr Index active_set_steps = 24;
  AffineForm form = op.constraints();
  form.curvature.y = Curvature(1.0);
  AffineOperator softened(std::move(form));
  Polyhedral problem(softened);
  NewtonSystem system(problem, infinity);  // the caller has afforded as large a one
  if (!system.can_factor()) return;

  Point last(op.space());
  softened.prox(last, 0);
  bool is_proven = false;
  const auto review = [&](const Point& point, const Point& /*stride*/) {
    last = point;
    is_proven = is_proof(point);
    return !is_proven;
  };
  follow_central_path(problem, system, problem.lift(last), accuracy, review, allowance);
  if (is_proven) return;
  Allowance rest{active_set_steps, allowance.should_pause};
  solve_on_active_sets(problem, system, problem.lift(last), step_from_solution, review, rest);
  allowance.steps -= active_set_steps - rest.steps;
}

}  // namespace saddle
