#pragma once

#include <optional>

#include "blocks/blocks.hpp"
#include "blocks/renumbering.hpp"

namespace saddle {

struct MeshOrder {
  PerField<std::vector<Place>> places;
  double length;  ///< The most elements that lie between two unknowns.
};

/// Collective. Gives each rank a compact piece of the mesh behind the matrix, and orders it so that
/// neighbours lie close in memory. Multigrid needs the first to smooth well, and the second for its
/// speed. Nothing if the graph is too shallow to be a mesh, where multigrid would fill in.
std::optional<MeshOrder> mesh_order(const Blocks& blocks, bool is_required);

/// Collective. Gives each `block_size` consecutive unknowns one place.
void keep_nodes_together(const Layout& layout, Index block_size, std::vector<Place>& places);

}  // namespace saddle
