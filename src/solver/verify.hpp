#pragma once

#include <petscvec.h>

#include "problems/model.hpp"

namespace saddle {

// Both are collective, and take the user's vectors, where null is zero.

/// The operator's point for a start: converted and projected.
Point starting_point(Model& model, PerPlayer<Vec> start);

/// Judges vectors that came from outside, so that nothing about them is taken on trust. The status
/// is IterationLimit if they prove nothing.
Summary verify(Model& model, PerPlayer<Vec> vectors, PerPlayer<Vec> start, bool is_ray,
               double tolerance);

}  // namespace saddle
