#pragma once

#include <memory>

#include "blocks/blocks.hpp"
#include "blocks/diagnosis.hpp"
#include "blocks/renumbering.hpp"
#include "operators/affine_operator.hpp"

namespace saddle {

/// A copy of an operator's J + diag(shift) that suits multigrid. It is in the mesh's order, the
/// components of a vector field take turns, and the unknowns that their own row fixes are left out.
struct BlockSystem {
  PerField<Player> players;
  PerField<Renumbering> order;
  Blocks blocks = {};
  Character character = {};  ///< Of A.
  double length = 0;         ///< Of the mesh, in elements.
  /// The rows of K are multiplied by these, which makes both A and the Schur complement positive.
  PerField<double> signs = {};
  /// That of A, and that of C - lower diag(A)^-1 upper. Both are positive.
  PerField<std::vector<double>> diagonals = {};
  /// In the operator's order: 1 / K_ii for an identity or penalty row, and otherwise 0.
  Point inverse_pivots = {};
  bool has_penalties = false;
  Matrix given_schur = {};
};

/// Collective. Null if the matrix comes from no mesh, unless it `is_required`.
std::unique_ptr<BlockSystem> make_block_system(const AffineOperator& op, Player first,
                                               PerPlayer<double> shift, bool is_required);

}  // namespace saddle
