#pragma once

#include <optional>

#include "parallel/petsc.hpp"

namespace saddle {

/// Which component of a vector field each of this rank's unknowns is.
struct Components {
  int count;
  std::vector<int> labels;
};

/// Collective. Finds them in an operator that couples them, such as elasticity's, in any ordering.
/// Multigrid must not interpolate one from another. Nothing if there is one, or they are uncoupled.
std::optional<Components> find_components(Mat A);

}  // namespace saddle
