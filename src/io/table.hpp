#pragma once

#include "io/matrix_file.hpp"
#include "io/output_file.hpp"
#include "io/shared_text.hpp"

namespace saddle {

/// Collective. CSV and its relatives: cells split by commas, semicolons, tabs or blanks, with an
/// optional title, header and row names.
MatrixFile read_table(SharedText& text, const ReadOptions& options);

/// Collective.
void write_table(OutputFile& file, Mat matrix, char delimiter);

}  // namespace saddle
