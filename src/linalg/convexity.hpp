#pragma once

#include "parallel/petsc.hpp"

namespace saddle {

/// Collective. Whether a symmetric matrix is found to have a negative eigenvalue, beyond what
/// rounding its entries explains. The test is exact where a factorization is cheap, and otherwise
/// rests on Lanczos iteration, which can miss an eigenvalue just below zero.
bool is_indefinite(Mat matrix);

}  // namespace saddle
