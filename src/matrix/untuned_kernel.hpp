#pragma once

#include "matrix/kernel.hpp"

namespace saddle {

/// For a sparse matrix that serves only the checks. It costs nothing to make, and `both` holds no
/// vector as long as the rows.
std::unique_ptr<Kernel> make_untuned_kernel(Mat matrix);

}  // namespace saddle
