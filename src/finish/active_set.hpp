#pragma once

#include "finish/newton_system.hpp"

namespace saddle {

/// Collective. Proximal point steps so long that few are needed.
///
/// Given x, the best y and the multipliers of x's own bounds have closed forms. That leaves a
/// smooth, piecewise quadratic function of x. Each Newton step on it is one KSP solve on the
/// current active set, and an exact line search makes it converge where the guess of that set was
/// wrong. `start` has an entry for each unknown of the problem, and `length` is the first proximal
/// step.
void solve_on_active_sets(const Polyhedral& problem, NewtonSystem& system,
                          std::vector<double> start, double length, Review review,
                          Allowance& allowance);

}  // namespace saddle
