#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace saddle {

/// Splits a line into trimmed cells, without their quotes. A delimiter of ' ' is any run of blanks.
/// Doubled quotes stay doubled; `unescape` undoes them.
void split_cells(std::string_view line, char delimiter, std::vector<std::string_view>& cells);
std::string unescape(std::string_view cell);

/// Whether a line is a comment or holds only empty cells.
bool is_void(std::string_view line, char delimiter);

/// A cell's value, where a comma may stand for the decimal point.
std::optional<double> parse_cell(std::string_view cell);

/// How a table is laid out, as told from its first lines.
struct TableShape {
  char delimiter = ' ';
  std::size_t lines_before_data = 0;  ///< Title, comments and header.
  bool has_row_names = false;
  std::size_t columns = 0;  ///< Of numbers.
  std::vector<std::string> column_names;
  /// The first row was taken as data, but reads 0, 1, 2, ... or begins with a name.
  bool may_have_numeric_header = false;
};

TableShape detect_shape(std::string_view preview, std::optional<bool> has_header);

}  // namespace saddle
