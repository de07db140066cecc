#include "io/table_columns.hpp"

#include "io/numbers.hpp"
#include "io/table_cells.hpp"
#include "parallel/fail.hpp"

namespace saddle {

using Use = TableColumn::Use;

std::string TableColumn::label() const {
  return name.empty() ? fmt::format("column {}", position + 1) : in_quotes(name);
}

void plan_matrix(TableColumns& columns, const TableOptions& options) {
  for (std::size_t j = 0; j + 1 < columns.size() && options.has_row_names != false; ++j) {
    const TableColumn::Sample& sample = columns[j].sample;
    const bool holds_names = sample.texts > sample.values && (j == 0 || sample.values == 0);
    if (columns[j].use != Use::RowNames && !holds_names) break;
    columns[j].use = Use::RowNames;
  }
  leave_out(columns, options);
  for (TableColumn& column : columns) {
    column.allows_gaps = options.gaps_are_zero;
    column.gap_advice = "fill it in, or pass --missing zero if it means 0";
    column.text_advice = "--ignore leaves a column out";
    if (column.is_read() && names_a_total(column.name)) {
      reject(
          "a column is named {}, so it may sum the others; leave it out with --ignore, or rename "
          "it if it is data",
          column.label());
    }
  }
}

void leave_out(TableColumns& columns, const TableOptions& options) {
  if (!options.ignored) return;
  for (TableColumn* column : find_columns(columns, *options.ignored)) {
    if (column->use != Use::RowNames) column->use = Use::LeftOut;
  }
}

TableColumn* column_named(TableColumns& columns, std::string_view name) {
  if (name.empty()) return nullptr;
  // A header that begins with # is read as a comment, and loses it.
  const auto plain = [](std::string_view text) {
    return lowercase(trim(text.substr(text.starts_with('#') ? 1 : 0)));
  };
  const std::string letters = plain(name);
  for (const bool is_exact : {true, false}) {
    const auto fits = [&](const TableColumn& column) {
      return is_exact ? column.name == name : !letters.empty() && plain(column.name) == letters;
    };
    const auto matches = std::ranges::count_if(columns, fits);
    if (matches > 1) reject("{} columns are named {}", matches, in_quotes(name));
    if (matches == 1) return &*std::ranges::find_if(columns, fits);
  }
  return nullptr;
}

TableColumn& find_column(TableColumns& columns, std::string_view name_or_position) {
  if (TableColumn* column = column_named(columns, name_or_position)) return *column;
  const Index first = count_of(columns, Use::RowNames);
  const Index position = parse_whole(name_or_position).value_or(0);
  if (position >= 1 && position <= std::ssize(columns) - first)
    return columns[first + position - 1];
  std::vector<std::string> names;
  for (const TableColumn& column : columns) {
    if (!column.name.empty()) names.push_back(column.label());
  }
  reject("no column is named {}; give a position from 1 to {}{}", in_quotes(name_or_position),
         std::ssize(columns) - first,
         names.empty() ? ", or pass --header yes if the first row holds names"
                       : ", or one of " + listed(names));
}

std::vector<TableColumn*> find_columns(TableColumns& columns, std::string_view list) {
  if (TableColumn* column = column_named(columns, list)) return {column};
  Cells names;
  split_cells(list, ',', names);
  std::vector<TableColumn*> found;
  for (const std::string_view name : names) found.push_back(&find_column(columns, unescape(name)));
  return found;
}

Index count_of(const TableColumns& columns, Use use) {
  return std::ranges::count(columns, use, &TableColumn::use);
}

bool names_a_total(std::string_view name) {
  constexpr std::string_view totals[] = {"total",     "totals",       "grand total",
                                         "row total", "column total", "sum"};
  return name.size() <= 12 && std::ranges::count(totals, lowercase(name)) > 0;
}

}  // namespace saddle
