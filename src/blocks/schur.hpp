#pragma once

#include "blocks/block_system.hpp"

namespace saddle {

// Sparse matrices that stand in for the Schur complement. All calls are collective.

/// The diagonal of C - 2 lower diag(A)^-1 upper. For Stokes flow it is that of the pressure's mass
/// matrix over the viscosity, but for a factor.
std::vector<double> schur_diagonal(const BlockSystem& system);

/// C with that diagonal.
Matrix diagonal_schur(const BlockSystem& system);

/// Whether the next would be about as sparse as the system.
bool has_sparse_schur(const BlockSystem& system);

/// weight C - lower diag(A)^-1 upper, made regular. For Darcy flow it is the pressure's Laplacian.
Matrix sparse_schur(const BlockSystem& system, double weight = 1);

}  // namespace saddle
