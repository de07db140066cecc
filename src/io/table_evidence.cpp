#include "io/table_evidence.hpp"

#include <algorithm>

#include "io/text_stream.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

constexpr std::size_t npos = std::string_view::npos;

bool could_group_thousands(std::string_view cell, std::size_t mark) {
  const std::size_t digits = cell.find_first_of("0123456789");
  return digits < mark && mark - digits <= 3 && cell[digits] != '0' && cell.size() - mark == 4 &&
         cell.find_first_not_of("0123456789", mark + 1) == npos;
}

}  // namespace

void Spellings::see(std::size_t column, std::string_view text, const Cell& cell) {
  if (cell.kind != Cell::Number || cell.value != 0) kinds_[column * kinds_a_column + cell.kind] = 1;
  const std::size_t mark = text.find_first_of(".,");
  marked_[2 * column + (mark == npos ? 0 : 1)] = 1;
  if (mark == npos) return;
  const bool is_comma = text[mark] == ',';
  marks_[is_comma ? Comma : Point] = 1;
  if (!could_group_thousands(text, mark)) marks_[is_comma ? CertainComma : CertainPoint] = 1;
}

void Spellings::require_clear(const Comm& comm, const TableColumns& columns, char delimiter) {
  marks_ = comm.max(marks_);
  comm.max_in_place(kinds_);
  comm.max_in_place(marked_);
  if (marks_[Comma] > 0 && marks_[Point] > 0) {
    reject(
        "some numbers hold a comma and others a point, so one of them may group thousands; "
        "save the table with one decimal mark and no grouping");
  }
  if (delimiter != ';' && may_group_by_commas()) {
    reject(
        "a number such as 1,234 may have a decimal comma or a thousands separator; save "
        "the table with decimal points and no grouping");
  }
  for (const TableColumn& column : columns) {
    // Semicolons come with decimal commas, and so with points between the thousands.
    const bool is_mixed = marked_[2 * column.position] > 0 && marked_[2 * column.position + 1] > 0;
    if (delimiter == ';' && is_mixed && may_group_by_points()) {
      reject(
          "{} holds numbers like 694 and 1.407, so the point may group thousands; save the table "
          "without grouping, or with commas between its cells",
          column.label());
    }
    if (has(column.position, Cell::Number) && has(column.position, Cell::Percentage)) {
      reject(
          "{} holds both percentages and plain numbers, so 5 may mean 5%; write them all one way",
          column.label());
    }
  }
}

std::vector<Index> merge_categories(const Comm& comm, const NameTable& own, TableColumn& column) {
  std::string lines;
  for (Index k = 0; k < own.size(); ++k) lines.append(own[k]) += '\n';
  std::vector<int> counts(comm.size(), 0);
  counts[0] = static_cast<int>(lines.size());
  const std::vector<char> on_root = comm.exchange<char>(std::exchange(lines, {}), counts);
  std::vector<std::string> all;
  for_each_line({on_root.data(), on_root.size()},
                [&](std::string_view name) { all.emplace_back(name); });
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
  for (const std::string& name : all) lines.append(name) += '\n';
  comm.broadcast(lines);
  for_each_line(lines, [&](std::string_view name) { column.categories.emplace_back(name); });

  std::vector<Index> places(own.size());
  for (Index k = 0; k < own.size(); ++k)
    places[k] = std::ranges::lower_bound(column.categories, own[k]) - column.categories.begin();
  return places;
}

}  // namespace saddle
