#include "io/table.hpp"

#include <fmt/compile.h>

#include <algorithm>

#include "io/numbers.hpp"
#include "io/table_shape.hpp"
#include "matrix/local_matrix.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

constexpr std::size_t npos = std::string_view::npos;

/// Collects the evidence on what commas and points mean in a table's numbers.
class DecimalMarks {
 public:
  void see(std::string_view cell) {
    const std::size_t mark = cell.find_first_of(".,");
    if (mark == npos) return;
    const bool is_comma = cell[mark] == ',';
    seen_[is_comma ? Comma : Point] = 1;
    if (is_comma && !could_group_thousands(cell, mark)) seen_[CertainComma] = 1;
  }

  /// Collective.
  void require_clear(const SharedText& text, char delimiter) const {
    const auto seen = text.comm().max(seen_);
    if (seen[Comma] > 0 && seen[Point] > 0) {
      reject(
          "{}: some numbers hold a comma and others a point, so one of them may group thousands; "
          "save the table with one decimal mark and no grouping",
          text.path());
    }
    if (seen[Comma] > 0 && seen[CertainComma] == 0 && delimiter != ';') {
      reject(
          "{}: a number such as 1,234 may have a decimal comma or a thousands separator; save "
          "the table with decimal points and no grouping",
          text.path());
    }
  }

 private:
  enum Mark { Point, Comma, CertainComma };

  static bool could_group_thousands(std::string_view cell, std::size_t mark) {
    const std::size_t digits = cell.find_first_of("0123456789");
    return digits < mark && mark - digits <= 3 && cell[digits] != '0' && cell.size() - mark == 4 &&
           cell.find_first_not_of("0123456789", mark + 1) == npos;
  }

  std::array<double, 3> seen_{};
};

std::string column_label(const TableShape& shape, std::size_t column) {
  const std::size_t position = column + (shape.has_row_names ? 2 : 1);
  return shape.column_names.empty()
             ? fmt::format("column {}", position)
             : fmt::format("column {} ({})", position, in_quotes(shape.column_names[column]));
}

double cell_value(std::string_view cell, const TableShape& shape, std::size_t column,
                  std::string_view row_name) {
  const auto value = parse_cell(cell);
  if (value && std::isfinite(*value)) return *value;
  const std::string place = (shape.has_row_names ? "row " + in_quotes(row_name) + ", " : "") +
                            column_label(shape, column);
  if (cell.empty()) reject("the cell in {} is empty; fill it in, with 0 if it means zero", place);
  reject("{} in {} is not a {}number", in_quotes(cell), place, value ? "finite " : "");
}

/// The entry count, if the first row could be the size line of a Matrix Market file.
std::optional<Index> promised_entries(std::string_view rows, const TableShape& shape) {
  const auto words = split_words(rows.substr(0, rows.find('\n')));
  const bool are_sizes = shape.delimiter == ' ' && shape.column_names.empty() &&
                         words.size() == 3 && parse_whole(words[0]) > 0 &&
                         parse_whole(words[1]) > 0;
  return are_sizes ? parse_whole(words[2]) : std::nullopt;
}

void collect_on_root(const Comm& comm, std::string& lines, Names& names) {
  std::vector<int> counts(comm.size(), 0);
  counts[0] = static_cast<int>(lines.size());
  const std::vector<char> all = comm.exchange<char>(lines, counts);
  for_each_line({all.data(), all.size()},
                [&](std::string_view name) { names.push_back(unescape(name)); });
  lines.clear();
}

}  // namespace

MatrixFile read_table(SharedText& text, std::optional<bool> has_header) {
  const Comm& comm = text.comm();
  TableShape shape;
  const std::string_view preview = text.preview();
  try {
    shape = detect_shape(preview, has_header);
  } catch (const InputError& error) {
    reject("{}: {}", text.path(), error.what());
  }
  for (std::size_t k = 0; k < shape.lines_before_data; ++k) text.next_line();
  const std::optional<Index> promised =
      has_header ? std::nullopt : promised_entries(text.preview(), shape);

  MatrixFile file{.entries = {comm, 0, static_cast<Index>(shape.columns)}, .is_table = true};
  Ordinals rows(comm);
  RoundEntries round(file.entries);
  DecimalMarks marks;
  std::string row_names;
  std::vector<std::string_view> cells;
  const std::size_t first = shape.has_row_names ? 1 : 0;
  const auto parse = [&](std::string_view line) {
    if (is_void(line, shape.delimiter)) return;
    split_cells(line, shape.delimiter, cells);
    while (cells.size() > first + shape.columns && cells.back().empty()) cells.pop_back();
    if (cells.size() != first + shape.columns) {
      reject("the row has {} cells, where the table has {}", cells.size(), first + shape.columns);
    }
    const Index row = rows.take();
    if (shape.has_row_names) row_names.append(cells[0]) += '\n';
    for (std::size_t j = 0; j < shape.columns; ++j) {
      round.add(row, static_cast<Index>(j), cell_value(cells[first + j], shape, j, cells[0]));
      marks.see(cells[first + j]);
    }
  };
  text.deal(parse, [&] {
    round.settle_from_row(rows.end_round());
    if (shape.has_row_names) collect_on_root(comm, row_names, file.row_names);
  });
  marks.require_clear(text, shape.delimiter);

  if (promised == rows.total() - 1 && promised > 2) {
    reject(
        "{}: this looks like Matrix Market without its banner; add that line, or pass --header no "
        "if it is a table of three columns",
        text.path());
  }
  comm.on_root([&] {
    const std::string last = file.row_names.empty() ? "" : lowercase(file.row_names.back());
    if (last == "total" || last == "totals" || last == "grand total" || last == "sum") {
      reject(
          "{}: the last row is named {}, so it may sum the others; remove it, or rename it if it "
          "is data",
          text.path(), in_quotes(file.row_names.back()));
    }
  });
  file.entries.rows = rows.total();
  require_room(comm, text.path(), static_cast<double>(rows.total()),
               static_cast<double>(shape.columns), 0);
  if (comm.is_root()) file.column_names = std::move(shape.column_names);
  if (shape.may_have_numeric_header) {
    file.notices.push_back(
        fmt::format("{}: the first row holds numbers and is taken as data; if it is a header, pass "
                    "--header yes",
                    text.path()));
  }
  return file;
}

bool is_number_list(std::string_view preview) {
  bool is_bare = true;
  bool is_ragged = false;
  std::size_t width = 0;
  for_each_line(preview, [&](std::string_view line) {
    if (!is_bare || is_void(line, ' ')) return;
    const auto words = split_words(line.substr(0, line.find('#')));
    is_bare = std::ranges::all_of(words, [](auto word) { return parse_number(word).has_value(); });
    is_ragged = is_ragged || (width != 0 && words.size() != width);
    width = words.size();
  });
  return is_bare && (is_ragged || width == 1);
}

Entries read_number_list(SharedText& text) {
  Entries entries{text.comm(), 0, 1};
  Ordinals ordinals(text.comm());
  RoundEntries round(entries);
  text.deal(
      [&](std::string_view line) {
        if (is_void(line, ' ')) return;
        for (Words words(line); !words.empty() && words.peek() != '#';) {
          round.add(ordinals.take(), 0, words.number());
        }
      },
      [&] { round.settle_from_row(ordinals.end_round()); });
  entries.rows = ordinals.total();
  return entries;
}

void write_table(OutputFile& file, Mat matrix, char delimiter) {
  const auto columns = static_cast<std::size_t>(column_layout(matrix).size());
  const std::vector<double> cells = dense_rows(matrix);
  std::string lines;
  for (std::size_t k = 0; k < cells.size(); ++k) {
    fmt::format_to(std::back_inserter(lines), FMT_COMPILE("{}{}"), cells[k],
                   (k + 1) % columns == 0 ? '\n' : delimiter);
  }
  file.append(lines);
}

std::string csv_text(std::string_view text) {
  const bool looks_like_formula = text.find_first_of("=+-@\t\r") == 0;
  if (!looks_like_formula && text.find_first_of(",;\"\t\r\n") == npos) return std::string(text);
  std::string cell = looks_like_formula ? "\"'" : "\"";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

}  // namespace saddle
