#pragma once

#include "parallel/petsc.hpp"

namespace saddle {

/// Collective. An AIJ copy of a matrix that holds its entries in some other way, such as BAIJ or a
/// nest. Null for one that needs no copy, or whose entries PETSc cannot give.
Matrix readable_copy(Mat matrix);

}  // namespace saddle
