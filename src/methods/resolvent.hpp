#pragma once

#include "operators/operator.hpp"

namespace saddle {

/// Collective. Solves  w = P(z - eta F(w))  by extragradient, from the w given. A player's step eta
/// may be infinite, or 0 to hold that player still. It stops when a step is that small beside
/// |w - z|, and returns false if `most_steps` come first.
bool solve_resolvent(Operator& op, const Point& z, PerPlayer<double> eta, double lipschitz,
                     double tolerance, Index most_steps, Point& w);

}  // namespace saddle
