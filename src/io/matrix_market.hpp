#pragma once

#include "io/output_file.hpp"
#include "io/shared_text.hpp"
#include "matrix/entries.hpp"

namespace saddle {

bool is_matrix_market(std::string_view preview);

// All of these are collective.

/// Every real form. Symmetric and skew-symmetric files come back with both triangles.
Entries read_matrix_market(SharedText& text);

/// Numbers are written with the fewest digits that read back exactly.
void write_matrix_market(OutputFile& file, Mat matrix);
void write_matrix_market(OutputFile& file, const Layout& layout, std::span<const double> values);

}  // namespace saddle
