#include "io/table.hpp"

#include <fmt/compile.h>

#include <algorithm>

#include "io/numbers.hpp"
#include "io/table_evidence.hpp"
#include "io/table_shape.hpp"
#include "matrix/local_matrix.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

using Use = TableColumn::Use;

/// The entry count, if the first row could be the size line of a Matrix Market file.
std::optional<Index> promised_entries(std::string_view rows, const TableShape& shape) {
  const auto words = split_words(rows.substr(0, rows.find('\n')));
  const bool are_sizes = shape.delimiter == ' ' && !shape.has_header && words.size() == 3 &&
                         parse_whole(words[0]) > 0 && parse_whole(words[1]) > 0;
  return are_sizes ? parse_whole(words[2]) : std::nullopt;
}

bool is_pair_of_numbers(std::string_view cell) {
  const std::size_t mark = cell.find_first_of(",;");
  if (mark == std::string_view::npos) return false;
  if (cell.starts_with('(') && cell.ends_with(')')) return true;
  const std::string_view second = cell.substr(mark + 1);
  const bool may_be_grouped =
      second.size() >= 3 && parse_whole(second.substr(0, 3)) >= 0 && second[0] != ' ';
  return !may_be_grouped && parse_number(cell.substr(0, mark)) && parse_number(second);
}

/// Between blanks, any remark may have as many words as the table has columns.
bool could_be_row(const Cells& cells, char delimiter) {
  return delimiter != ' ' ||
         std::ranges::any_of(cells, [](auto cell) { return Cell(cell).has_value(); });
}

/// Turns the lines below the header into entries.
class Body {
 public:
  Body(const Comm& comm, TableShape shape)
      : comm_(comm),
        shape_(std::move(shape)),
        file_{.entries = {comm}, .table = TableFacts{.gaps = {comm}}},
        totals_{comm},
        rows_(comm),
        entries_(file_.entries),
        gaps_(file_.table->gaps),
        total_rows_(totals_),
        spellings_(shape_.columns.size()),
        name_columns_(count_of(shape_.columns, Use::RowNames)) {
    for (TableColumn& column : shape_.columns) {
      if (column.is_read()) column.index = file_.entries.columns++;
      if (column.use == Use::Categories) categories_.emplace(column.index, NameTable());
    }
    // An outer level of names is often written once for a whole group, and then names no row.
    for (Index j = 0; j + 1 < name_columns_; ++j) {
      const auto filled = [&](Index k) {
        return shape_.columns[k].sample.texts + shape_.columns[k].sample.values;
      };
      if (filled(j) < filled(name_columns_ - 1)) first_name_column_ = j + 1;
    }
  }

  void parse(std::string_view line) {
    const std::size_t width = shape_.columns.size();
    split_cells(line, shape_.delimiter, cells_);
    if (is_void(line, shape_.delimiter) && !is_row_of_gaps(line)) {
      const bool spans_table = cells_.size() == width && (width > 1 || !trim(line).empty());
      if (spans_table && is_comment(line) && could_be_row(cells_, shape_.delimiter))
        ++commented_rows_;
      if (spans_table && !is_comment(line)) ++empty_rows_;
      return;
    }
    while (cells_.size() > width && cells_.back().empty()) cells_.pop_back();
    if (has_open_quote(line))
      reject(
          "a quoted cell runs over the end of the line, as only the header's may; take the line "
          "breaks out of that column");
    if (cells_.size() != width)
      reject("the row has {} cells, where the table has {}", cells_.size(), width);
    const Index row = rows_.take();
    if (names_a_total(cells_[0])) total_rows_.add(row, 0, 1);
    if (name_columns_ > 0) {
      std::string& name = file_.row_names.emplace_back();
      for (Index j = first_name_column_; j < name_columns_; ++j)
        name.append(j > first_name_column_ ? " " : "").append(unescape(cells_[j]));
    }
    for (const TableColumn& column : shape_.columns) {
      if (column.use == Use::Numbers) parse_number_in(row, column);
      if (column.use == Use::Categories) parse_category_in(row, column);
    }
  }

  /// Collective, like the next.
  void end_round() {
    const Index first = rows_.end_round();
    for (RoundEntries* round : {&entries_, &gaps_, &total_rows_}) round->settle_from_row(first);
    for (Index row = first; named_rows_.size() < file_.row_names.size(); ++row)
      named_rows_.push_back(row);
  }

  MatrixFile finish() {
    spellings_.require_clear(comm_, shape_.columns, shape_.delimiter);
    bool ends_in_total = false;
    totals_.for_each([&](const Entry& entry) {
      ends_in_total = ends_in_total || entry.row + 1 == rows_.total();
    });
    if (comm_.any(ends_in_total))
      reject(
          "the last row is named as a total, so it may sum the others; remove it, or rename it if "
          "it is data");
    renumber_categories();
    file_.row_names = spread_names(comm_, std::move(file_.row_names),
                                   [&](std::size_t k) { return named_rows_[k]; });

    TableFacts& table = *file_.table;
    table.gaps.rows = file_.entries.rows = rows_.total();
    table.gaps.columns = file_.entries.columns;
    table.has_decimal_commas = spellings_.has_decimal_commas();
    for (TableColumn& column : shape_.columns) {
      column.has_percentages = spellings_.has(column.position, Cell::Percentage);
      column.has_plain_numbers = spellings_.has(column.position, Cell::Number);
      if (shape_.has_header && column.is_read() && comm_.is_root())
        file_.column_names.push_back(column.name);
    }
    file_.remarks = std::move(shape_.remarks);
    file_.notices = std::move(shape_.notices);
    tell_of_columns();
    table.columns = std::move(shape_.columns);
    return std::move(file_);
  }

 private:
  // Spreadsheets pad their tables with empty rows, so one counts only where gaps are expected.
  bool is_row_of_gaps(std::string_view line) const {
    const auto takes_gap = [](const TableColumn& column) {
      return !column.is_read() || column.allows_gaps;
    };
    return !trim(line).empty() && !is_comment(line) && cells_.size() == shape_.columns.size() &&
           std::ranges::all_of(shape_.columns, takes_gap);
  }

  std::string place_of(const TableColumn& column) const {
    return fmt::format(
        "{}column {}{}",
        name_columns_ > 0 ? "row " + in_quotes(cells_[name_columns_ - 1]) + ", " : "",
        column.position + 1, column.name.empty() ? "" : " (" + column.label() + ")");
  }

  void add_gap(Index row, const TableColumn& column) {
    if (column.allows_gaps) return gaps_.add(row, column.index, 1);
    const std::string_view text = cells_[column.position];
    if (text.empty()) reject("the cell in {} is empty; {}", place_of(column), column.gap_advice);
    reject("{} in {} marks a missing value; {}", in_quotes(text), place_of(column),
           column.gap_advice);
  }

  void parse_number_in(Index row, const TableColumn& column) {
    const std::string_view text = cells_[column.position];
    const Cell cell(text);
    if (cell.kind == Cell::Gap) return add_gap(row, column);
    if (cell.kind == Cell::Text) {
      const bool may_be_header =
          !shape_.has_header && comm_.is_root() && row == 0 && rows_.total() == 0;
      std::string_view advice =
          may_be_header ? "if this row is the header, pass --header yes" : column.text_advice;
      if (is_pair_of_numbers(text)) advice = "if it is a pair of payoffs, give one player's alone";
      reject("{} in {} is not a number; {}", in_quotes(text), place_of(column), advice);
    }
    if (!std::isfinite(cell.value))
      reject("{} in {} is not a finite number", in_quotes(text), place_of(column));
    entries_.add(row, column.index, cell.value);
    spellings_.see(column.position, text, cell);
  }

  void parse_category_in(Index row, const TableColumn& column) {
    const std::string_view text = cells_[column.position];
    if (column.takes_marks_as_categories ? text.empty() : is_gap(text)) return add_gap(row, column);
    NameTable& known = categories_.at(column.index);
    // pandas writes 10 as 10.0 once a column has a gap.
    const bool has_needless_point = text.ends_with(".0") && parse_whole(text);
    const std::string name = unescape(text.substr(0, text.size() - (has_needless_point ? 2 : 0)));
    const Index found = known.find(name);
    entries_.add(row, column.index,
                 static_cast<double>((found == NameTable::absent ? known.add(name) : found) + 1));
  }

  // Each rank has numbered the categories as it met them.
  void renumber_categories() {
    if (categories_.empty()) return;
    std::vector<std::vector<Index>> places(file_.entries.columns);
    for (TableColumn& column : shape_.columns) {
      if (column.use == Use::Categories)
        places[column.index] = merge_categories(comm_, categories_.at(column.index), column);
    }
    file_.entries.for_each([&](Entry& entry) {
      if (!places[entry.column].empty())
        entry.value =
            static_cast<double>(places[entry.column][static_cast<Index>(entry.value) - 1] + 1);
    });
  }

  void tell_of_columns() {
    const auto tell = [&](Names& lines, std::string_view what, const auto& applies) {
      Names labels;
      for (const TableColumn& column : shape_.columns) {
        if (applies(column)) labels.push_back(column.label());
      }
      if (!labels.empty()) lines.push_back(fmt::format("{} {}", what, listed(labels)));
    };
    tell(file_.remarks, "the rows are named by",
         [](const auto& column) { return column.use == Use::RowNames; });
    tell(file_.remarks, "left out:", [](const auto& column) { return column.use == Use::LeftOut; });
    tell(file_.notices, "True is 1 and False is 0 in",
         [&](const auto& column) { return spellings_.has(column.position, Cell::Boolean); });
    tell(file_.notices, "percentages are divided by 100 in",
         [&](const auto& column) { return spellings_.has(column.position, Cell::Percentage); });
    if (spellings_.has_decimal_commas()) file_.remarks.emplace_back("numbers have a decimal comma");
    if (const Index count = comm_.count(empty_rows_); count > 0)
      file_.notices.push_back(
          fmt::format("left out, since all cells are empty: {}", counted(count, "row")));
    if (shape_.delimiter == ';' && spellings_.may_group_by_points())
      file_.notices.emplace_back(
          "a number such as 1.234 is taken to have a decimal point; if that groups thousands, save "
          "the table without it");
    if (spellings_.may_group_by_commas())
      file_.notices.emplace_back(
          "a number such as 1,234 is taken to have a decimal comma; if that groups thousands, save "
          "the table without it");
    if (const Index count = comm_.count(commented_rows_); count > 0)
      file_.notices.push_back(fmt::format("left out as comments, since they begin with # or %: {}",
                                          counted(count, "row")));
  }

  Comm comm_;
  TableShape shape_;
  MatrixFile file_;
  Entries totals_;  // the rows whose first cell names a total
  Ordinals rows_;
  RoundEntries entries_;
  RoundEntries gaps_;
  RoundEntries total_rows_;
  Spellings spellings_;
  std::map<Index, NameTable> categories_;  // by the column's index
  Index name_columns_;
  Index first_name_column_ = 0;
  Index commented_rows_ = 0;
  Index empty_rows_ = 0;
  std::vector<Index> named_rows_;  // the row of each of this rank's names
  Cells cells_;
};

/// Says where numbers were taken as data that might be names.
void voice_doubts(TableShape& shape, const TableOptions& options) {
  if (shape.may_have_numeric_header) {
    shape.notices.emplace_back(
        "the first row is taken as data; if it is a header, pass --header yes");
  }
  const TableColumn& first = shape.columns[0];
  const bool may_name_rows =
      !options.plan && shape.has_header && first.sample.distinct == first.sample.values;
  if (may_name_rows && first.use == Use::Numbers && shape.columns.size() > 1 &&
      !options.has_row_names) {
    shape.notices.push_back(fmt::format(
        "{} is taken as data; if it names the rows, pass --row-names yes", first.label()));
  }
}

TableShape planned_shape(std::string_view preview, const ReadOptions& options) {
  TableShape shape = detect_shape(preview, options.table);
  options.table.plan ? options.table.plan(shape.columns)
                     : plan_matrix(shape.columns, options.table);
  if (std::ranges::none_of(shape.columns, &TableColumn::is_read))
    reject("no column is left to read");
  if (!options.wants_vector) voice_doubts(shape, options.table);
  return shape;
}

}  // namespace

MatrixFile read_table(SharedText& text, const ReadOptions& options) {
  const Comm& comm = text.comm();
  const std::string_view preview = text.preview();
  TableShape shape = blaming(text.path(), [&] { return planned_shape(preview, options); });
  for (std::size_t k = 0; k < shape.lines_before_data; ++k) text.next_line();
  const std::optional<Index> promised =
      options.table.has_header ? std::nullopt : promised_entries(text.preview(), shape);

  Body body(comm, std::move(shape));
  text.deal([&](std::string_view line) { body.parse(line); }, [&] { body.end_round(); });
  MatrixFile file = blaming(text.path(), [&] { return body.finish(); });
  if (promised == file.entries.rows - 1 && promised > 2) {
    reject(
        "{}: this looks like Matrix Market without its banner; add that line, or pass --header no "
        "if it is a table of three columns",
        text.path());
  }
  require_room(comm, text.path(), static_cast<double>(file.entries.rows),
               static_cast<double>(file.entries.columns), 0);
  if (const Index gaps = comm.count(file.table->gaps.local_count());
      gaps > 0 && !options.table.plan)
    file.notices.push_back(fmt::format("taken as 0: {}", counted(gaps, "missing value")));
  return file;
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

}  // namespace saddle
