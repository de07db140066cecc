#pragma once

#include "matrix/kernel.hpp"

namespace saddle {

/// The one-pass kernel for an AIJ matrix.
std::unique_ptr<Kernel> make_sparse_kernel(Mat matrix);

}  // namespace saddle
