#pragma once

#include <optional>
#include <vector>

#include "linalg/point.hpp"
#include "matrix/curvature.hpp"
#include "saddle/problem.hpp"

namespace saddle {

/// The caller's BlockHints, checked and in the operator's layouts.
struct OwnedHints {
  Player first;  ///< The player whose block is inverted. The Schur complement is the other's.
  Matrix schur;
  std::vector<std::vector<double>> near_null_space;
  Index block_size;

  /// A block size alone may only be a matter of storage.
  bool are_deliberate() const { return schur != nullptr || !near_null_space.empty(); }
};

/// Collective. The player whose curvature a Schur complement would invert: its diagonal is
/// positive, and it is the larger if both are so.
std::optional<Player> invertible_player(const Space& space, PerPlayer<const Curvature*> curvature,
                                        PerPlayer<double> shift = {0, 0});

/// Collective. Null if there are none. `attached` are the caller's diagonal blocks, or nulls; their
/// block size and near-null space count where the hints give none.
std::shared_ptr<const OwnedHints> checked_hints(const BlockHints& hints, const Space& space,
                                                const PerPlayer<Curvature>& curvature,
                                                PerPlayer<Mat> attached);

}  // namespace saddle
