#pragma once

#include "matrix/kernel.hpp"

namespace saddle {

/// The one-pass kernel for a dense matrix.
std::unique_ptr<Kernel> make_dense_kernel(Mat matrix);

}  // namespace saddle
