// The header is a row that has text above the numbers. Rows before it are titles, and rows of text
// after it hold units or the like. The data begins with the first row that is none of these.

#include "io/table_shape.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "io/numbers.hpp"
#include "io/table_cells.hpp"
#include "io/table_lines.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

constexpr std::size_t most_unit_rows = 2;

/// Whether they are whole numbers that go up by 1.
bool counts_up(std::span<const std::string_view> cells) {
  const std::optional<Index> first = cells.empty() ? std::nullopt : parse_whole(cells[0]);
  for (std::size_t k = 0; first && k < cells.size(); ++k) {
    if (cells[k] != std::to_string(*first + static_cast<Index>(k))) return false;
  }
  return first.has_value();
}

bool counts_from_zero(std::span<const std::string_view> cells) {
  return counts_up(cells) && cells[0] == "0";
}

struct Row {
  Row(const TableLine& line, char delimiter) : number(line.number), text(line.text) {
    split_cells(text, delimiter, cells);
    for (const std::string_view cell : cells) {
      const Cell meaning(cell);
      kinds.push_back(meaning.has_value() ? Cell::Number : meaning.kind);
      if (!cell.empty()) length = kinds.size();
    }
  }

  std::size_t count(Cell::Kind kind) const { return std::ranges::count(kinds, kind); }

  std::size_t number;
  std::string_view text;
  Cells cells;
  std::vector<Cell::Kind> kinds;  // Number for any value
  std::size_t length = 0;         // without the empty cells at the end
};

class Rows {
 public:
  Rows(std::span<const TableLine> lines, char delimiter) : delimiter_(delimiter) {
    for (const TableLine& line : lines) {
      if (!is_void(line.text, delimiter)) rows_.emplace_back(line, delimiter);
    }
    find_width();
    for (std::size_t j = 0; j < width_; ++j) is_numeric_.push_back(holds_numbers(j));
  }

  const Row& operator[](std::size_t k) const { return rows_[k]; }
  std::size_t size() const { return rows_.size(); }
  std::size_t width() const { return width_; }
  std::size_t numeric_columns() const { return std::ranges::count(is_numeric_, true); }

  struct Head {
    std::optional<std::size_t> header;
    std::size_t data = 0;
  };

  Head find_head(const std::optional<std::string>& header_cell) const {
    std::vector<std::size_t> headings;
    Head head;
    for (std::size_t k = 0; k < size(); ++k) {
      const Row& row = rows_[k];
      const bool may_be_units = headings.empty() || row.count(Cell::Number) == 0;
      if ((is_heading(row) && may_be_units) || (headings.empty() && is_header_by_form(k))) {
        headings.push_back(k);
        head.data = k + 1;
      } else if (!may_be_title(row)) {
        break;
      } else if (const bool is_text = row.count(Cell::Number) == 0;
                 headings.empty() ? is_text || !fits(row) : is_text && !fits(row)) {
        head.data = k + 1;
      }
    }
    if (headings.empty()) return head;
    head.header = choose_header(headings, header_cell);
    if (head.data > *head.header + 1 + most_unit_rows) head.data = *head.header + 1;
    return head;
  }

  /// One for each column. R leaves out the corner cell.
  Cells names_in(const Row& row) const {
    Cells names = row.cells;
    if (names.size() + 1 == width_) names.insert(names.begin(), "");
    names.resize(width_);
    return names;
  }

  TableColumn::Sample sample(std::size_t j, std::size_t first_row) const {
    TableColumn::Sample sample;
    Cells filled;
    for (const Row& row : std::span(rows_).subspan(first_row)) {
      if (j >= row.cells.size() || row.kinds[j] == Cell::Gap) continue;
      const bool is_text = row.kinds[j] == Cell::Text;
      if (++(is_text ? sample.texts : sample.values) == 1)
        (is_text ? sample.first_text : sample.first_value) = row.cells[j];
      filled.push_back(row.cells[j]);
    }
    sample.counts_up = filled.size() > 2 && counts_up(filled);
    std::ranges::sort(filled);
    sample.distinct = std::unique(filled.begin(), filled.end()) - filled.begin();
    return sample;
  }

 private:
  // The most common cell count among the rows with numbers, less what all leave empty at the end.
  void find_width() {
    const auto has_numbers = [](const Row& row) { return row.count(Cell::Number) > 0; };
    const bool any_has_numbers = std::ranges::any_of(rows_, has_numbers);
    std::map<std::size_t, int, std::greater<>> votes;
    for (const Row& row : rows_) {
      const bool is_prose =
          delimiter_ == ' ' && row.count(Cell::Text) > row.count(Cell::Number) + 1;
      if (has_numbers(row) || !any_has_numbers) votes[row.cells.size()] += is_prose ? 1 : 4;
    }
    if (votes.empty()) return;
    if (has_numbers(rows_.back())) ++votes[rows_.back().cells.size()];  // it is no title
    const std::size_t usual =
        std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; })->first;
    for (const Row& row : rows_) {
      if (row.cells.size() == usual) width_ = std::max(width_, row.length);
    }
  }

  bool fits(const Row& row) const { return row.length <= width_ && width_ <= row.cells.size(); }

  bool holds_numbers(std::size_t j) const {
    Index surplus = 0;
    bool has_number = false;
    bool ends_in_number = false;
    for (const Row& row : rows_) {
      if (!fits(row) || row.kinds[j] == Cell::Gap) continue;
      ends_in_number = row.kinds[j] == Cell::Number;
      has_number = has_number || ends_in_number;
      surplus += ends_in_number ? 1 : -1;
    }
    return has_number && (ends_in_number || surplus >= 0);
  }

  bool spans_table(const Row& row) const {
    const std::size_t filled = row.cells.size() - std::ranges::count(row.cells, "");
    const bool is_one_name = filled == 1 && row.length == width_;
    return (fits(row) || row.cells.size() + 1 == width_) && (filled > 1 || is_one_name);
  }

  // A row with one bad cell is data, and gets its message later. It must not vanish as a header.
  bool is_heading(const Row& row) const {
    if (!spans_table(row)) return false;
    const std::size_t shift = fits(row) ? 0 : 1;
    Index surplus = 0;
    for (std::size_t j = shift; j < width_; ++j) {
      const Cell::Kind kind = row.kinds[j - shift];
      if (is_numeric_[j] && kind != Cell::Gap) surplus += kind == Cell::Text ? 1 : -1;
    }
    return surplus > 0;
  }

  // Headers that hold numbers, as pandas and spreadsheets write them, and those above text alone.
  bool is_header_by_form(std::size_t k) const {
    const Row& row = rows_[k];
    if (!fits(row) || !spans_table(row)) return false;
    if (numeric_columns() == 0) return !recurs(k);
    const auto cells = std::span(row.cells).first(width_);
    if (cells[0].empty()) return !is_numeric_[0] || counts_from_zero(cells.subspan(1));
    return row.kinds[width_ - 1] == Cell::Text && is_numeric_.back() &&
           counts_from_zero(cells.first(width_ - 1));
  }

  bool recurs(std::size_t k) const {
    for (const Row& later : std::span(rows_).subspan(k + 1)) {
      for (std::size_t j = 0; j < std::min(later.length, rows_[k].length); ++j) {
        if (!later.cells[j].empty() && later.cells[j] == rows_[k].cells[j]) return true;
      }
    }
    return false;
  }

  // A title such as "Payoffs, 2026" looks like a short row.
  bool may_be_title(const Row& row) const {
    const auto first = std::ranges::find_if(row.kinds, [](auto kind) { return kind != Cell::Gap; });
    return first != row.kinds.end() && *first == Cell::Text &&
           (!fits(row) || row.count(Cell::Number) < numeric_columns() ||
            (numeric_columns() == 0 && width_ > 1 && !spans_table(row)));
  }

  // The first that names every column differently, since units come after the names. Between
  // blanks, a title could pass for that.
  std::size_t choose_header(const std::vector<std::size_t>& headings,
                            const std::optional<std::string>& header_cell) const {
    for (const std::size_t k : headings) {
      if (header_cell && std::ranges::count(rows_[k].cells, *header_cell) > 0) return k;
    }
    for (const std::size_t k : headings) {
      const std::set<std::string_view> names(
          rows_[k].cells.begin(), rows_[k].cells.begin() + std::min(width_, rows_[k].cells.size()));
      if (delimiter_ != ' ' && names.size() == width_ && rows_[k].length == width_) return k;
    }
    return headings.back();
  }

  char delimiter_;
  std::vector<Row> rows_;
  std::size_t width_ = 0;
  std::vector<bool> is_numeric_;
};

/// The names in a comment just above the data, as numpy.savetxt writes them.
std::optional<Row> commented_header(std::span<const TableLine> lines, std::size_t data_line,
                                    char delimiter, std::size_t width) {
  const auto data = std::ranges::find(lines, data_line, &TableLine::number);
  if (data == lines.begin() || !is_comment(data[-1].text)) return std::nullopt;
  for (const char candidate : {delimiter, ',', ' '}) {
    // A name may begin with %, but no writer marks a header so.
    const std::string_view text = trim(data[-1].text);
    const Row row({data[-1].number, text.substr(text.starts_with('#') || candidate == ' ' ? 1 : 0)},
                  candidate);
    const std::size_t corner = width > 1 && row.cells[0].empty() ? 1 : 0;
    if (row.cells.size() == width && row.count(Cell::Text) + corner == width) return row;
  }
  return std::nullopt;
}

std::string name_of(char delimiter) {
  if (delimiter == ' ') return "blanks";
  return delimiter == '\t' ? "tabs" : in_quotes({&delimiter, 1});
}

void tell_of_skipped_rows(const Rows& rows, const Rows::Head& head, TableShape& shape) {
  for (std::size_t k = 0; k < head.data; ++k) {
    if (k == head.header) continue;
    const bool is_title = rows[k].count(Cell::Number) == 0 && k < head.header.value_or(head.data);
    (is_title ? shape.remarks : shape.notices)
        .push_back(fmt::format(
            "line {} ({}) is taken as {}, and left out", rows[k].number + 1,
            in_quotes(rows[k].text),
            k < head.header.value_or(head.data) ? "a title" : "units or further names"));
  }
}

void mark_row_names(TableShape& shape, std::optional<bool> has_row_names) {
  TableColumns& columns = shape.columns;
  // pandas gives an empty corner this name when it reads a table, and then writes it.
  const auto is_corner = [](std::string_view name) {
    return name.empty() || name.starts_with("Unnamed: 0");
  };
  if (has_row_names == false) return;
  if (has_row_names == true) columns[0].use = TableColumn::Use::RowNames;
  for (std::size_t j = 0; shape.has_header && j + 1 < columns.size() && is_corner(columns[j].name);
       ++j)
    columns[j].use = TableColumn::Use::RowNames;
}

}  // namespace

TableShape detect_shape(std::string_view preview, const TableOptions& options) {
  const std::vector<TableLine> all_lines = first_lines(preview);
  const std::string_view first = all_lines[0].text;
  const bool names_delimiter = first.size() == 5 && lowercase(first).starts_with("sep=");
  const auto lines = std::span(all_lines).subspan(names_delimiter ? 1 : 0);
  TableShape shape;
  shape.delimiter = names_delimiter ? first[4] : detect_delimiter(all_lines);
  const Rows rows(lines, shape.delimiter);
  if (rows.width() == 0 || (rows.numeric_columns() == 0 && !options.plan))
    reject("no row of numbers was found, and the format is not a known one");

  Rows::Head head = rows.find_head(options.header_cell);
  std::optional<bool> has_header = options.has_header;
  if (!has_header && options.is_header)
    has_header =
        options.is_header(rows[head.header.value_or(std::min(head.data, rows.size() - 1))].cells);
  if (has_header == false && head.header) head = {std::nullopt, *head.header};
  std::optional<Row> header;
  if (!head.header && has_header != false && head.data < rows.size())
    header = commented_header(lines, rows[head.data].number, shape.delimiter, rows.width());
  if (!head.header && !header && has_header == true) head.header = head.data++;
  if (head.data >= rows.size()) reject("no row of numbers follows the header");
  if (head.header) header = rows[*head.header];
  if (!header && options.plan && head.data > 0 && shape.delimiter != ' ' && has_header != false &&
      rows[head.data - 1].length > rows.width()) {
    reject("line {} has {} names, but the rows have {} cells", rows[head.data - 1].number + 1,
           rows[head.data - 1].length, rows.width());
  }

  shape.has_header = header.has_value();
  // The reader sees the void lines below the header too, since they may be meant as rows.
  const std::size_t last_heading =
      head.data > 0
          ? rows[head.data - 1].number + std::ranges::count(rows[head.data - 1].text, '\n') + 1
          : 0;
  shape.lines_before_data = head.header ? last_heading : rows[head.data].number;
  const Cells names = header ? rows.names_in(*header) : Cells(rows.width());
  for (std::size_t j = 0; j < names.size(); ++j)
    shape.columns.push_back({static_cast<Index>(j), unescape(names[j]), rows.sample(j, head.data)});
  mark_row_names(shape, options.has_row_names);

  const Row& data = rows[head.data];
  const bool begins_with_name = data.kinds[0] == Cell::Text;
  const auto but_last =
      std::span(data.cells)
          .first(std::max<std::size_t>(data.length, 1) - (data.kinds.back() == Cell::Text ? 1 : 0));
  shape.may_have_numeric_header =
      !header && !has_header && rows.size() > head.data + 1 &&
      (begins_with_name || (but_last.size() > 1 && counts_up(but_last)));
  shape.remarks.push_back(fmt::format(
      "cells are split by {}, and {}", name_of(shape.delimiter),
      header ? fmt::format("line {} is the header", header->number + 1) : "there is no header"));
  tell_of_skipped_rows(rows, head, shape);
  for (const TableLine& line : lines) {
    if (header || line.number >= shape.lines_before_data || !is_comment(line.text)) continue;
    if (const Row row(line, shape.delimiter);
        shape.delimiter != ' ' && row.cells.size() == rows.width() && rows.width() > 1)
      shape.notices.push_back(fmt::format("line {} ({}) is taken as a comment, and left out",
                                          line.number + 1, in_quotes(line.text)));
  }
  return shape;
}

}  // namespace saddle
