#pragma once

#include "io/matrix_file.hpp"
#include "io/output_file.hpp"
#include "io/shared_text.hpp"

namespace saddle {

/// Collective. CSV and its relatives: cells split by commas, semicolons, tabs or blanks, with an
/// optional title, header and row names.
MatrixFile read_table(SharedText& text, std::optional<bool> has_header);

/// Whether the text is bare numbers between blanks, and not a table with equal rows.
bool is_number_list(std::string_view preview);

/// Collective. The numbers in reading order, as one column.
Entries read_number_list(SharedText& text);

/// Collective.
void write_table(OutputFile& file, Mat matrix, char delimiter);

/// `text` as a CSV cell that a spreadsheet shows as text, also if it begins like a formula.
std::string csv_text(std::string_view text);

}  // namespace saddle
