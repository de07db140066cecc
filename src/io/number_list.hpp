#pragma once

#include "io/shared_text.hpp"
#include "matrix/entries.hpp"

namespace saddle {

/// Whether the text is bare numbers between blanks, and not a table with equal rows.
bool is_number_list(std::string_view preview);

/// Collective. The numbers in reading order, as one column.
Entries read_number_list(SharedText& text);

}  // namespace saddle
