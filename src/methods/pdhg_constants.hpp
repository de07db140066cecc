#pragma once

#include "linalg/vectors.hpp"
#include "operators/affine_operator.hpp"

namespace saddle {

// What PDHG measures of a problem before its first step. All of these are collective.

/// An upper bound on |B| along the directions in which the players can move. On a simplex those
/// sum to zero, so a constant added to a game's rows or columns does not shorten the steps.
double coupling_norm(AffineOperator& op);

/// The norm of a player's curvature if the step must linearise it, and 0 if it can take it exactly.
double explicit_curvature(AffineOperator& op, Player player);

/// A guess at |y*| / |x*|: that of a warm start, or else the ratio of the costs to the bounds.
double first_primal_weight(AffineOperator& op, const Point& start);

}  // namespace saddle
