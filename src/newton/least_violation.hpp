#pragma once

#include "kkt/newton_system.hpp"
#include "newton/review.hpp"

namespace saddle {

/// Collective. Minimises the squared violation of a program's rows. That problem always has a
/// solution, whose multipliers are 0 or a Farkas ray; the central path of an infeasible program
/// itself often jams before it shows one. It ends once `is_proof` accepts a candidate.
void minimise_violation(const AffineOperator& op, FunctionRef<bool(const Point&)> is_proof,
                        Allowance& allowance);

}  // namespace saddle
