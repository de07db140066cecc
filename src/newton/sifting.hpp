#pragma once

#include "kkt/newton_system.hpp"
#include "newton/review.hpp"

namespace saddle {

/// Collective. Solves a very wide LP through a growing WorkingSet: it follows the central path on
/// the set, and prices all the rest. `work` is what that may cost, in the units of Operator::work.
void sift(AffineOperator& op, Point start, double tolerance, double work, Review review,
          Allowance& allowance);

}  // namespace saddle
