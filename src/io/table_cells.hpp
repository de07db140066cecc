#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace saddle {

using Cells = std::vector<std::string_view>;

/// Splits a line into trimmed cells, without their quotes. A delimiter of ' ' is any run of blanks.
/// Doubled quotes stay doubled; `unescape` undoes them.
void split_cells(std::string_view line, char delimiter, Cells& cells);
std::string unescape(std::string_view cell);

/// Whether a quoted cell begins and does not end.
bool has_open_quote(std::string_view line);

bool is_comment(std::string_view line);

/// Whether a line is a comment or holds only empty cells.
bool is_void(std::string_view line, char delimiter);

/// Whether a cell is empty, or a usual mark for a missing value, such as NA.
bool is_gap(std::string_view cell);

/// What a cell means among numbers. A comma may stand for the decimal point.
struct Cell {
  enum Kind { Number, Percentage, Boolean, Gap, Text };

  explicit Cell(std::string_view text);
  bool has_value() const { return kind < Gap; }

  Kind kind = Number;
  double value = 0;
};

/// `text` as a CSV cell that a spreadsheet shows as text, also if it begins like a formula.
std::string csv_text(std::string_view text);

}  // namespace saddle
