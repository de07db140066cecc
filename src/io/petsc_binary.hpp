#pragma once

#include "io/output_file.hpp"
#include "matrix/entries.hpp"

namespace saddle {

bool is_petsc_binary(std::string_view first_bytes);

// All of these are collective.

/// A Mat, sparse or dense, or a Vec. Unlike MatLoad it takes either index width and either
/// precision in any build, checks the file, and reads no .info file. Of several objects it reads
/// the first, or with `wants_vector` the first Vec.
Entries read_petsc_binary(const Comm& comm, const std::string& path, bool wants_vector);

/// With this build's index width, so that its PETSc can load the file.
void write_petsc_binary(OutputFile& file, Mat matrix);
void write_petsc_binary(OutputFile& file, const Layout& layout, std::span<const double> values);

}  // namespace saddle
