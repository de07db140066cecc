#pragma once

#include "finish/newton_system.hpp"

namespace saddle {

/// Collective. Finds the active set where PDHG is slow to settle on it, by following the central
/// path with Mehrotra's predictor and corrector. `start` has an entry for each unknown of the
/// problem.
void follow_central_path(const Polyhedral& problem, NewtonSystem& system, std::vector<double> start,
                         Judge judge, Allowance& allowance);

}  // namespace saddle
