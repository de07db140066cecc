#pragma once

#include "kkt/newton_system.hpp"
#include "newton/review.hpp"

namespace saddle {

// First proximal steps, on an equilibrated problem. A longer one gains more if the start's active
// set is right, and costs more Newton steps if it is not.
inline constexpr double step_from_afar = 1e2;
inline constexpr double step_from_nearby = 1e3;
inline constexpr double step_from_solution = 1e4;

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
