#include "load/data_columns.hpp"

#include <unordered_map>

#include "io/numbers.hpp"
#include "io/table_cells.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

using Use = TableColumn::Use;

constexpr std::string_view settle_it =
    "name it in --categories to give each value a feature, or in --ignore";
constexpr Index few_categories = 20;

/// Like a date, a price or a quantity with its unit.
bool is_almost_number(std::string_view text) {
  const auto is_letter_or_digit = [](unsigned char c) { return c < 0x80 && std::isalnum(c) != 0; };
  const auto first = std::ranges::find_if(text, is_letter_or_digit);
  return first != text.end() && *first >= '0' && *first <= '9' && text.find_first_of("<>") != 0;
}

bool seldom_repeats(const TableColumn::Sample& sample) {
  return 10 * sample.distinct > 9 * (sample.texts + sample.values);
}

[[noreturn]] void refuse_as_identifiers(const TableColumn& column) {
  reject("the text in {} seldom repeats, as names and identifiers do; {}{}", column.label(),
         settle_it, column.position == 0 ? ", or pass --row-names yes" : "");
}

[[noreturn]] void refuse_as_numbers(const TableColumn& column, std::string_view example) {
  reject("{} holds text and also {}, which may be meant as a number; write plain numbers, or {}",
         column.label(), in_quotes(example), settle_it);
}

void plan_feature(TableColumn& column) {
  const TableColumn::Sample& sample = column.sample;
  column.text_advice = "correct it, or name the column in --categories or --ignore";
  if (column.use != Use::Numbers || sample.texts <= sample.values) return;
  if (is_almost_number(sample.first_text)) {
    reject("{} in {} is not a plain number; convert the column, or {}",
           in_quotes(sample.first_text), column.label(), settle_it);
  }
  if (sample.distinct > few_categories && seldom_repeats(sample)) refuse_as_identifiers(column);
  column.use = Use::Categories;
  column.gap_advice =
      "--missing drop, mean or zero says what to do, and --categories makes a mark such as NA a "
      "category";
}

}  // namespace

void settle_row_names(TableColumns& columns, const TableOptions& options) {
  const TableColumn::Sample& sample = columns[0].sample;
  if (options.has_row_names || columns.size() == 1 || sample.texts <= sample.values) return;
  if (seldom_repeats(sample) || is_almost_number(sample.first_text)) columns[0].use = Use::RowNames;
}

void plan_target(TableColumn& column, bool classifies) {
  column.text_advice = "a target must be one";
  column.use =
      column.sample.texts > 0 && 2 * column.sample.texts >= column.sample.values && classifies
          ? Use::Categories
          : Use::Numbers;
  if (column.use == Use::Numbers && column.sample.texts > column.sample.values) {
    reject(
        "the target {} holds text, such as {}; --target names another column, and svm and dro fit "
        "class labels",
        column.label(), in_quotes(column.sample.first_text));
  }
}

std::optional<Index> plan_data_set(TableColumns& columns, const TableOptions& options,
                                   const DataChoices& choices, std::vector<std::string>& notices) {
  // A first column that the user asks for by name is data, whatever it looks like.
  const auto asks_for_first = [&](const std::optional<std::string>& list) {
    Cells names;
    if (list) split_cells(*list, ',', names);
    return std::ranges::any_of(
        names, [&](auto name) { return column_named(columns, name) == columns.data(); });
  };
  if (!asks_for_first(choices.target) && !asks_for_first(choices.categories))
    settle_row_names(columns, options);
  leave_out(columns, options);
  if (columns[0].use == Use::RowNames && !options.has_row_names) {
    notices.push_back(
        fmt::format("{} names the rows, and is not a feature; --row-names no makes it one",
                    columns[0].label()));
  }

  TableColumn* target = choices.target ? &find_column(columns, *choices.target) : nullptr;
  if (target != nullptr && !target->is_read())
    reject("the target {} is left out, or names the rows", target->label());
  for (TableColumn& column : columns) {
    if (choices.has_target && !choices.target && column.is_read()) target = &column;
  }
  if (std::ranges::count_if(columns, &TableColumn::is_read) < 2 && choices.has_target)
    reject("the table has one column, but needs features and a target");

  for (TableColumn* column : choices.categories ? find_columns(columns, *choices.categories)
                                                : std::vector<TableColumn*>()) {
    if (!column->is_read())
      reject("--categories names {}, which is left out or names the rows", column->label());
    column->use = Use::Categories;
    column->takes_marks_as_categories = true;
  }
  for (TableColumn& column : columns) {
    const bool is_empty = column.sample.values + column.sample.texts == 0;
    column.allows_gaps = choices.allows_gaps;
    column.gap_advice = is_empty ? "so are all of the column's first rows. --ignore leaves it out, "
                                   "and --target names the target"
                                 : "--missing drop, mean or zero says what to do";
    &column == target ? plan_target(column, choices.classifies) : plan_feature(column);
  }
  if (columns[0].use == Use::Numbers && columns[0].sample.counts_up && target != columns.data() &&
      !options.has_row_names) {
    notices.push_back(fmt::format(
        "{} counts up, and is taken as a feature; if it names the rows, pass --row-names yes",
        columns[0].label()));
  }
  return target != nullptr ? std::optional(target->position) : std::nullopt;
}

std::optional<std::array<std::string, 2>> find_look_alikes(const TableColumn& column) {
  std::unordered_map<std::string, const std::string*> by_letters;
  for (const std::string& category : column.categories) {
    std::string letters = lowercase(category);
    std::erase_if(letters, [](char c) { return is_blank(c) || c == '.' || c == '_'; });
    const auto [first, is_new] = by_letters.emplace(letters, &category);
    if (!is_new && !parse_number(category)) return std::array{*first->second, category};
  }
  return std::nullopt;
}

void require_categories(const TableColumn& column, Index rows) {
  if (column.takes_marks_as_categories) return;
  for (const std::string& category : column.categories) {
    if (is_almost_number(category)) refuse_as_numbers(column, category);
  }
  const Index count = std::ssize(column.categories);
  if (count > few_categories && 2 * count > rows) refuse_as_identifiers(column);
}

}  // namespace saddle
