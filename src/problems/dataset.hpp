#pragma once

#include <vector>

#include "linalg/curvature.hpp"
#include "saddle/problem.hpp"

namespace saddle {

/// The penalty on each of this rank's weights: lambda, but 0 for an intercept.
std::vector<double> penalties(const Dataset& data, double lambda);

/// The same as the curvature of lambda |x|^2 / 2.
Curvature ridge_penalty(const Dataset& data, double lambda);

}  // namespace saddle
