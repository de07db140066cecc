#pragma once

#include "operators/affine_operator.hpp"

namespace saddle {

// What a matrix's entries tell of the equation behind it. All calls are collective.

/// Whether many of the first player's rows annihilate constants, as derivatives do. It costs about
/// three products, and none where both curvatures are positive diagonals.
bool has_derivatives(AffineOperator& op, Player first, PerPlayer<double> shift);

struct Character {
  /// Whether it has eigenvalues far below its diagonal, so that only multigrid inverts it quickly.
  bool is_elliptic = false;
  /// For one that is: a typical row's sum over its diagonal, which a time step's mass term raises.
  double reaction = 0;
  double wall_share = 0;  ///< Of the rows: those with a large sum, as next to fixed values.
};

/// For a sparse matrix with a positive diagonal.
Character character_of(Mat matrix);

}  // namespace saddle
