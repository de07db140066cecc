#include "finish/least_violation.hpp"

#include "finish/active_set.hpp"
#include "finish/central_path.hpp"

namespace saddle {

void minimise_violation(const AffineOperator& op, FunctionRef<bool(const Point&)> is_proof,
                        Allowance& allowance) {
  constexpr double accuracy = 1e-20;
  constexpr Index active_set_steps = 24;
  const AffineForm& form = op.form();
  AffineOperator softened({.matrix = share(form.matrix),
                           .row_player = form.row_player,
                           .factor = form.factor,
                           .curvature = {Curvature(), Curvature(1.0)},
                           .proxes = form.proxes,
                           .is_convex = true});
  Polyhedral problem(softened);
  NewtonSystem system(problem);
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
  solve_on_active_sets(problem, system, problem.lift(last), 1e4, review, rest);
  allowance.steps -= active_set_steps - rest.steps;
}

}  // namespace saddle
