#include "io/table_lines.hpp"

#include <algorithm>

#include "io/numbers.hpp"
#include "io/table_cells.hpp"
#include "io/text_stream.hpp"

namespace saddle {
namespace {

constexpr std::size_t npos = std::string_view::npos;
constexpr std::size_t most_lines = 200;
constexpr std::size_t most_lines_in_header = 20;

bool has_outside_quotes(std::string_view line, char wanted) {
  bool is_quoted = false;
  for (const char c : line) {
    if (c == '"') is_quoted = !is_quoted;
    if (c == wanted && !is_quoted) return true;
  }
  return false;
}

}  // namespace

std::vector<TableLine> first_lines(std::string_view preview) {
  Cells all;
  for_each_line(preview, [&](std::string_view line) {
    if (all.size() < most_lines) all.push_back(line);
  });
  std::vector<TableLine> lines;
  for (std::size_t first = 0, last = 0; first < all.size(); first = last + 1) {
    const auto joined = [&] { return std::string_view(all[first].begin(), all[last].end()); };
    const std::size_t end = std::min(all.size(), first + most_lines_in_header);
    for (last = first; last < end && !is_comment(all[first]) && has_open_quote(joined());) ++last;
    if (last == end) last = first;
    lines.push_back({first, joined()});
  }
  return lines;
}

// The last lines of the preview are the least likely to be a title.
char detect_delimiter(const std::vector<TableLine>& lines) {
  constexpr std::size_t most_looked_at = 20;
  Cells last_lines;
  for (auto line = lines.rbegin(); line != lines.rend() && last_lines.size() < most_looked_at;
       ++line) {
    if (!is_void(line->text, ' ')) last_lines.push_back(trim(line->text));
  }
  // A bar or a semicolon may be part of a text. Splitting there then yields no number.
  const auto count_values = [&](char delimiter) {
    Index count = 0;
    Cells cells;
    for (const std::string_view line : last_lines) {
      split_cells(line, delimiter, cells);
      count += std::ranges::count_if(cells, [](auto cell) { return Cell(cell).has_value(); });
    }
    return count;
  };
  for (const char candidate : {';', '\t', '|', ','}) {
    const std::size_t with = std::ranges::count_if(last_lines, [&](std::string_view line) {
      const bool pads_commas = candidate == '\t' && line.find(",\t") != npos;
      return has_outside_quotes(line, candidate) && !pads_commas;
    });
    if (2 * with > last_lines.size() && (count_values(candidate) > 0 || count_values(',') == 0))
      return candidate;
  }
  return ' ';
}

}  // namespace saddle
