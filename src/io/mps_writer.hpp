#pragma once

#include "io/output_file.hpp"
#include "parallel/petsc.hpp"

namespace saddle {

/// Collective. Writes  min c'x, Ax = b, x >= 0,  given the transpose of a sparse A.
void write_standard_mps(OutputFile& file, Mat transpose, Vec b, Vec c);

}  // namespace saddle
