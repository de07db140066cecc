#pragma once

#include "operators/operator.hpp"
#include "saddle/summary.hpp"

namespace saddle {

/// Collective. For an f that is concave in y but not convex in x, with Phi(x) = max over y of f,
/// adds
///   "grad_phi":         |grad Phi(x)|, where f is strongly concave and x is free;
///   "moreau_gradient":  the same for Phi's Moreau envelope with the parameter 1/(2L).
/// Each needs an inner solve, and is left out if that does not converge soon.
void add_stationarity(Operator& op, const Point& z, Certificate& certificate);

}  // namespace saddle
