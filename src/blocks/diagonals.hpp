#pragma once

#include "blocks/block_system.hpp"

namespace saddle {

/// Collective. Sets `diagonals`, and negates the second field's rows if that makes its own
/// positive.
void find_diagonals(BlockSystem& system, bool is_symmetric);

/// Collective. Adds the penalty rows to `inverse_pivots`. It needs the diagonals.
void find_penalties(BlockSystem& system);

}  // namespace saddle
