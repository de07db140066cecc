#pragma once

#include "matrix/grid.hpp"
#include "matrix/kernel.hpp"

namespace saddle {

/// Collective. Each rank holds a copy of one block of the matrix, and runs a one-pass kernel on it.
/// The vectors keep their layouts.
std::unique_ptr<Kernel> make_grid_kernel(Mat matrix, const GridPlan& plan);

}  // namespace saddle
