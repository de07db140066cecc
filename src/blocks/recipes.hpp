#pragma once

#include <string>

#include "blocks/block_system.hpp"

namespace saddle {

/// What stands in for the Schur complement.
enum class Schur {
  Diagonal,  ///< `diagonal_schur`, as for Stokes flow and elasticity.
  Sparse,    ///< `sparse_schur`, as for Darcy flow.
  Reactive,  ///< The sum of both inverses, as for a time step (Cahouet and Chabard) or a channel.
  Control,   ///< The two factors of a `StateEquation`.
  Given,
};

/// Saddle's own PETSc option, which names one of them.
inline constexpr const char* schur_option = "pc_schur_approximation";

std::string to_string(Schur schur);

/// A block preconditioner in outline.
struct BlockRecipe {
  Schur schur;
  bool is_elliptic;                 ///< Whether A gets multigrid.
  std::vector<double> states = {};  ///< As from `find_states`.
};

/// Whether PETSc's options name the Schur approximation.
bool is_recipe_named(const std::string& petsc_prefix);

/// Collective. Those that may suit the system, the likeliest first, or the one that PETSc's options
/// name.
std::vector<BlockRecipe> recipes_for(const BlockSystem& system, const std::string& petsc_prefix);

}  // namespace saddle
