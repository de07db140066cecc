#include "io/table_shape.hpp"

#include <algorithm>
#include <map>

#include "io/numbers.hpp"
#include "io/text_stream.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

using Cells = std::vector<std::string_view>;
constexpr std::size_t npos = std::string_view::npos;

bool is_comment(std::string_view line) {
  line = trim(line);
  return line.starts_with('%') || (line.starts_with('#') && !line.starts_with("#N/A") &&
                                   line.find('!') > line.find_first_of(",;\t "));
}

std::size_t closing_quote(std::string_view line, std::size_t opening) {
  std::size_t at = line.find('"', opening + 1);
  while (at != npos && line.substr(at).starts_with("\"\"")) at = line.find('"', at + 2);
  return at;
}

bool has_outside_quotes(std::string_view line, char wanted) {
  bool is_quoted = false;
  for (const char c : line) {
    if (c == '"') is_quoted = !is_quoted;
    if (c == wanted && !is_quoted) return true;
  }
  return false;
}

// The last lines of the preview are the least likely to be a title.
char detect_delimiter(const Cells& lines) {
  for (const char candidate : {';', '\t', '|', ','}) {
    int with = 0;
    int looked_at = 0;
    for (auto line = lines.rbegin(); line != lines.rend() && looked_at < 20; ++line) {
      if (is_void(*line, ' ')) continue;
      ++looked_at;
      const std::string_view text = trim(*line);
      const bool pads_commas = candidate == '\t' && text.find(",\t") != npos;
      if (has_outside_quotes(text, candidate) && !pads_commas) ++with;
    }
    if (2 * with > looked_at) return candidate;
  }
  return ' ';
}

// Text that names something, as opposed to a number or a mark for a missing one.
bool is_name(std::string_view cell) {
  const std::string text = lowercase(cell);
  for (const std::string_view missing : {"", "na", "n/a", "#n/a", "null", "none", "?", "-"}) {
    if (text == missing) return false;
  }
  return !parse_cell(cell);
}

bool counts_from_zero(std::span<const std::string_view> cells) {
  for (std::size_t k = 0; k < cells.size(); ++k) {
    if (cells[k] != std::to_string(k)) return false;
  }
  return !cells.empty();
}

struct Row {
  std::size_t line;
  Cells cells;

  std::size_t names() const { return std::ranges::count_if(cells, is_name); }
  std::size_t numbers() const {
    return std::ranges::count_if(cells, [](auto cell) { return parse_cell(cell).has_value(); });
  }
};

/// The most common cell count among the rows that hold numbers, less any cells that all leave empty
/// at the end.
std::size_t usual_width(const std::vector<Row>& rows) {
  std::map<std::size_t, int> votes;
  std::size_t last_filled = 0;
  for (const Row& row : rows) {
    if (row.numbers() == 0 || row.names() > std::max<std::size_t>(1, row.numbers())) continue;
    ++votes[row.cells.size()];
    for (std::size_t k = 0; k < row.cells.size(); ++k) {
      if (!row.cells[k].empty()) last_filled = std::max(last_filled, k + 1);
    }
  }
  if (votes.empty()) reject("no row of numbers was found, and the format is not a known one");
  const auto most =
      std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; });
  return std::min(most->first, last_filled);
}

// A row with one bad cell is data, and gets its message later. It must not vanish as a header.
bool is_heading(const Row& row, std::size_t width, bool rows_are_named) {
  const std::size_t names = row.names();
  const std::size_t numbers = row.numbers();
  if (numbers == 0) return names > 0;
  if (row.cells[0].empty())
    return rows_are_named || counts_from_zero(std::span(row.cells).subspan(1));
  if (rows_are_named && is_name(row.cells[0])) return names - 1 > numbers;
  return names > numbers || (names > 0 && is_name(row.cells[0]) && row.cells.size() != width);
}

// A title such as "Payoffs, 2026" looks like a short row, but a header follows it.
auto first_data_row(const std::vector<Row>& rows, std::size_t width, bool rows_are_named) {
  auto data = rows.begin();
  for (auto row = rows.begin(); row != rows.end(); ++row) {
    if (is_heading(*row, width, rows_are_named)) {
      data = row + 1;
    } else if (!is_name(row->cells[0]) || row->numbers() + 1 >= width) {
      break;
    }
  }
  return data;
}

}  // namespace

void split_cells(std::string_view line, char delimiter, Cells& cells) {
  cells.clear();
  if (delimiter == ' ') line = trim(line);
  for (std::size_t at = 0; at <= line.size();) {
    while (at < line.size() && is_blank(line[at]) && (line[at] != delimiter || delimiter == ' '))
      ++at;
    const std::size_t closing = line.substr(at).starts_with('"') ? closing_quote(line, at) : npos;
    std::size_t end = closing == npos ? at : closing;
    while (end < line.size() &&
           (delimiter == ' ' ? !is_blank(line[end]) : line[end] != delimiter)) {
      ++end;
    }
    const bool is_quoted =
        closing != npos && trim(line.substr(closing + 1, end - closing - 1)).empty();
    cells.push_back(
        trim(is_quoted ? line.substr(at + 1, closing - at - 1) : line.substr(at, end - at)));
    at = end + 1;
  }
}

std::string unescape(std::string_view cell) {
  std::string text;
  for (std::size_t at = 0; at < cell.size(); ++at) {
    text += cell[at];
    if (cell.substr(at).starts_with("\"\"")) ++at;
  }
  return text;
}

bool is_void(std::string_view line, char delimiter) {
  return is_comment(line) || std::ranges::all_of(trim(line), [&](char c) {
           return is_blank(c) || c == delimiter || c == '"';
         });
}

std::optional<double> parse_cell(std::string_view cell) {
  const std::size_t comma = cell.find(',');
  if (comma == npos) return parse_number(cell);
  std::string with_point(cell);
  with_point[comma] = '.';
  return parse_number(with_point);
}

TableShape detect_shape(std::string_view preview, std::optional<bool> has_header) {
  constexpr std::size_t most_lines = 200;
  Cells lines;
  for_each_line(preview, [&](std::string_view line) {
    if (lines.size() < most_lines) lines.push_back(line);
  });
  const bool names_delimiter = lowercase(lines[0]).starts_with("sep=") && lines[0].size() == 5;
  TableShape shape;
  shape.delimiter = names_delimiter ? lines[0][4] : detect_delimiter(lines);

  std::vector<Row> rows;
  for (std::size_t k = names_delimiter ? 1 : 0; k < lines.size(); ++k) {
    if (is_void(lines[k], shape.delimiter)) continue;
    split_cells(lines[k], shape.delimiter, rows.emplace_back(Row{k, {}}).cells);
  }
  const std::size_t width = usual_width(rows);
  const auto is_named = [&](const Row& row) { return is_name(row.cells[0]) && row.numbers() > 0; };
  const auto has_numbers = [&](const Row& row) { return row.numbers() > 0; };
  const auto named = std::ranges::count_if(rows, is_named);
  shape.has_row_names =
      width > 1 && 2 * named >= std::ranges::count_if(rows, has_numbers) && is_named(rows.back());

  auto data = first_data_row(rows, width, shape.has_row_names);
  const auto spans_table = [&](const Row& row) {
    return row.cells.size() + 1 >= width &&
           (width == 1 || row.names() + row.numbers() > 1 || (width == 2 && row.cells[0].empty()));
  };
  bool found_header = data != rows.begin() && spans_table(data[-1]);
  if (has_header == true && !found_header && data != rows.end()) ++data;
  if (has_header == false && found_header) --data;
  found_header = has_header.value_or(found_header);
  if (data == rows.end()) reject("no row of numbers follows the header");

  shape.lines_before_data = data->line;
  if (found_header) {
    const Cells& header = data[-1].cells;
    // R leaves out the corner cell, and pandas leaves it empty.
    const bool lacks_corner = header.size() + 1 == width;
    shape.has_row_names = shape.has_row_names || (width > 1 && (lacks_corner || header[0].empty()));
    const std::size_t first = shape.has_row_names && !lacks_corner ? 1 : 0;
    for (std::size_t k = first; k < std::min(header.size(), width); ++k) {
      shape.column_names.push_back(unescape(header[k]));
    }
  }
  shape.columns = width - (shape.has_row_names ? 1 : 0);
  if (found_header) shape.column_names.resize(shape.columns);
  shape.may_have_numeric_header =
      !has_header && !found_header &&
      (shape.has_row_names || (width > 2 && counts_from_zero(data->cells)));
  return shape;
}

}  // namespace saddle
