#include "io/table_cells.hpp"

#include <algorithm>

#include "io/numbers.hpp"

namespace saddle {
namespace {

constexpr std::size_t npos = std::string_view::npos;

std::size_t closing_quote(std::string_view line, std::size_t opening) {
  std::size_t at = line.find('"', opening + 1);
  while (at != npos && line.substr(at).starts_with("\"\"")) at = line.find('"', at + 2);
  return at;
}

std::optional<double> parse_decimal(std::string_view cell) {
  const std::size_t comma = cell.find(',');
  if (comma == npos) return parse_number(cell);
  std::string with_point(cell);
  with_point[comma] = '.';
  return parse_number(with_point);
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

bool has_open_quote(std::string_view line) {
  for (std::size_t at = line.find('"'); at != npos; at = line.find('"', at + 1)) {
    const bool opens_cell = at == 0 || std::string_view(",;|\t ").find(line[at - 1]) != npos;
    if (opens_cell && (at = closing_quote(line, at)) == npos) return true;
  }
  return false;
}

bool is_comment(std::string_view line) {
  line = trim(line);
  return line.starts_with('%') || (line.starts_with('#') && !line.starts_with("#N/A") &&
                                   line.find('!') > line.find_first_of(",;\t "));
}

bool is_void(std::string_view line, char delimiter) {
  return is_comment(line) || std::ranges::all_of(trim(line), [&](char c) {
           return is_blank(c) || c == delimiter || c == '"';
         });
}

bool is_gap(std::string_view cell) {
  constexpr std::string_view marks[] = {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "?"};
  return cell.size() <= 4 && std::ranges::count(marks, lowercase(cell)) > 0;
}

Cell::Cell(std::string_view text) {
  std::optional<double> number = parse_decimal(text);
  if (!number && text.ends_with('%')) {
    // An exponent gives the nearest double to the decimal, which a division may miss.
    const std::string digits(trim(text.substr(0, text.size() - 1)));
    number = parse_decimal(digits + "e-2");
    kind = Percentage;
  }
  if (number && !std::isnan(*number)) {
    value = *number;
    return;
  }
  const std::string word = lowercase(text);
  if (word == "true" || word == "false") {
    kind = Boolean;
    value = word == "true" ? 1 : 0;
  } else {
    kind = number || is_gap(word) || word == "none" || word == "-" ? Gap : Text;
  }
}

std::string csv_text(std::string_view text) {
  const bool looks_like_formula = text.find_first_of("=+-@\t\r") == 0;
  if (!looks_like_formula && text.find_first_of(",;\"\t\r\n") == npos) return std::string(text);
  std::string cell = looks_like_formula ? "\"'" : "\"";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

}  // namespace saddle
