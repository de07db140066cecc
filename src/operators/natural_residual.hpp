#pragma once

#include "operators/operator.hpp"

namespace saddle {

/// Collective. Visits z - P(z - F(z)), which is F(z) itself where there is no set, after showing
/// each slice of F to `also`.
void sweep_natural_residual(Operator& op, const Point& z, Visitor visit, Visitor also);

/// Collective. Its norm, also where the squares would overflow or underflow.
double natural_residual_norm(Operator& op, const Point& z);

}  // namespace saddle
