#pragma once

#include <string_view>
#include <vector>

namespace saddle {

struct TableLine {
  std::size_t number;  ///< From 0.
  std::string_view text;
};

/// The lines that a table's shape is told from. Those that a quoted cell runs over come as one.
std::vector<TableLine> first_lines(std::string_view preview);

/// A semicolon, a tab, a bar or a comma, or else ' ' for runs of blanks.
char detect_delimiter(const std::vector<TableLine>& lines);

}  // namespace saddle
