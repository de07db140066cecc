#pragma once

#include <petscvec.h>

#include "judge/judge.hpp"
#include "transforms/transform.hpp"

namespace saddle {

// Both are collective, and take the user's vectors, where null is zero.

/// The start in the operator's variables, projected.
Start start_of(Model& model, PerPlayer<Vec> start);

/// Vectors that came from outside, and what is said of them.
struct StoredResult {
  PerPlayer<Vec> vectors;
  PerPlayer<Vec> start;
  std::optional<Status> ray = {};  ///< What they are to prove, if they are a ray.
  /// Whether they may differ from the point that passes by more than rounding error.
  bool may_be_mended = false;
};

/// Judges them as a run would. The status is IterationLimit if they prove nothing.
Summary verify(Model& model, const StoredResult& stored, const Standard& standard);

}  // namespace saddle
