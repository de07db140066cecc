#pragma once

#include "blocks/block_system.hpp"

namespace saddle {

// Sparse matrices that stand in for the Schur complement. All calls are collective.

/// C, with the diagonal of lower diag(A)^-1 upper added. For Stokes flow that is the pressure's
/// mass matrix over the viscosity, but for a factor.
Matrix diagonal_schur(const BlockSystem& system);

/// Whether the next would be about as sparse as the system.
bool has_sparse_schur(const BlockSystem& system);

/// weight C - lower diag(A)^-1 upper, made regular. For Darcy flow it is the pressure's Laplacian.
Matrix sparse_schur(const BlockSystem& system, double weight = 1);

}  // namespace saddle
