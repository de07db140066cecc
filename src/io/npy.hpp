#pragma once

#include "io/output_file.hpp"
#include "matrix/entries.hpp"

namespace saddle {

bool is_npy(std::string_view first_bytes);

// All of these are collective.

/// NumPy's format: one or two dimensions, in either order, of floats, integers or booleans.
Entries read_npy(const Comm& comm, const std::string& path);

void write_npy(OutputFile& file, Mat matrix);
void write_npy(OutputFile& file, const Layout& layout, std::span<const double> values);

}  // namespace saddle
