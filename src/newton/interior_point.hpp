#pragma once

#include "kkt/newton_system.hpp"
#include "newton/review.hpp"

namespace saddle {

double usual_path_steps(const Polyhedral& problem);

/// Collective. Finds the active set where PDHG is slow to settle on it, by following the central
/// path with Mehrotra's predictor and Gondzio's correctors. `start` has an entry for each unknown
/// of the problem. It ends once mu has fallen by the factor `accuracy`, if `review` has not ended
/// it. The first margins are `widening` times their usual size.
void follow_central_path(const Polyhedral& problem, NewtonSystem& system, std::vector<double> start,
                         double accuracy, Review review, Allowance& allowance,
                         PerPlayer<double> widening = {1, 1});

}  // namespace saddle
