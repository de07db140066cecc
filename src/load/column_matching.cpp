#include "load/column_matching.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "io/numbers.hpp"
#include "io/table_cells.hpp"
#include "load/data_columns.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

using Use = TableColumn::Use;

// Names that repeat, or are empty, tell nothing.
bool has_telling_names(const DataRecord& model) {
  std::unordered_map<std::string, int> counts;
  for (const InputColumn& column : model.columns) {
    if (column.name.empty() || ++counts[column.name] > 1) return false;
  }
  return !counts.empty();
}

void match_by_name(TableColumns& columns, const DataRecord& model, Matching& matching) {
  std::unordered_map<std::string_view, Index> positions;
  for (const TableColumn& column : columns) {
    if (!positions.emplace(column.name, column.position).second) positions[column.name] = -1;
  }
  Names absent;
  std::vector<bool> is_taken(columns.size(), false);
  for (const InputColumn& wanted : matching.wanted) {
    const auto exact = positions.find(wanted.name);
    const TableColumn* found = exact != positions.end() && exact->second >= 0
                                   ? &columns[exact->second]
                                   : column_named(columns, wanted.name);
    if (found == nullptr || is_taken[found->position]) {
      absent.push_back(in_quotes(wanted.name));
    } else {
      is_taken[found->position] = true;
      matching.positions.push_back(found->position);
    }
  }
  if (!absent.empty()) reject("the model needs {}, which the table lacks", listed(absent));
  const TableColumn* target = model.target ? column_named(columns, model.target->name) : nullptr;
  if (!matching.target && target != nullptr && target->is_read() && !is_taken[target->position])
    matching.target = target->position;
}

// The table is laid out like the training table, with or without its target, or has the features
// alone.
void match_by_position(const TableColumns& columns, const DataRecord& model, Matching& matching) {
  std::vector<Index> free;
  for (const TableColumn& column : columns) {
    if (column.is_read() && column.position != matching.target) free.push_back(column.position);
  }
  const Index count = std::ssize(free);
  const Index needed = std::ssize(matching.wanted);
  const bool may_have_target = !matching.target;
  if (count == needed || (model.columns.empty() && count == needed + 1 && may_have_target)) {
    matching.positions.assign(free.begin(), free.begin() + needed);
    if (count > needed) matching.target = free.back();
  } else if (count == model.table_width && may_have_target) {
    for (const InputColumn& wanted : matching.wanted)
      matching.positions.push_back(free[wanted.position - 1]);
    if (model.target) matching.target = free[model.target->position - 1];
  } else {
    reject(
        "the table has {}, but the model needs {}, and they cannot be matched by name; --ignore "
        "leaves columns out",
        counted(count, "column"), needed);
  }
}

}  // namespace

bool has_text_labels(const DataRecord& model) {
  return model.labels && std::ranges::any_of(*model.labels, [](const std::string& label) {
           return !Cell(label).has_value();
         });
}

std::optional<bool> is_header_for(const DataRecord& model,
                                  const std::vector<std::string_view>& cells) {
  if (model.columns.empty()) return std::nullopt;
  std::unordered_set<std::string> texts;
  for (const std::string_view cell : cells) texts.insert(as_utf8(unescape(cell)));
  const auto is_there = [&](const std::string& text) { return texts.contains(text); };
  if (has_telling_names(model) && std::ranges::all_of(model.columns, is_there, &InputColumn::name))
    return true;
  const auto has_category = [&](const InputColumn& column) {
    return std::ranges::any_of(column.categories, is_there);
  };
  if (std::ranges::any_of(model.columns, has_category)) return false;
  return std::nullopt;
}

Matching match_columns(TableColumns& columns, const TableOptions& options, const DataRecord& model,
                       const std::optional<std::string>& target_name) {
  Matching matching{.wanted = model.columns};
  for (TableColumn& column : columns) column.name = as_utf8(column.name);
  matching.is_by_name = has_telling_names(model) &&
                        !std::ranges::all_of(columns, &std::string::empty, &TableColumn::name);
  if (!options.has_row_names && !model.row_names.empty() && columns[0].name == model.row_names)
    columns[0].use = Use::RowNames;
  const bool has_room_for_names =
      std::ssize(columns) > (model.columns.empty() ? model.features : std::ssize(model.columns));
  const bool begins_with_category = !model.columns.empty() && model.columns[0].position == 1 &&
                                    !model.columns[0].categories.empty();
  const bool begins_with_label =
      model.target && model.target->position == 1 && has_text_labels(model);
  if (!matching.is_by_name && has_room_for_names && !begins_with_category && !begins_with_label)
    settle_row_names(columns, options);
  leave_out(columns, options);
  if (target_name) matching.target = find_column(columns, *target_name).position;
  if (model.columns.empty()) matching.wanted.resize(model.features, {"", 0});
  matching.is_by_name ? match_by_name(columns, model, matching)
                      : match_by_position(columns, model, matching);
  if (matching.is_by_name && columns[0].is_read()) settle_row_names(columns, options);

  std::vector<Use> before;
  for (TableColumn& column : columns) {
    before.push_back(column.use);
    if (column.use != Use::RowNames) column.use = Use::LeftOut;
  }
  for (std::size_t k = 0; k < matching.wanted.size(); ++k) {
    const InputColumn& wanted = matching.wanted[k];
    TableColumn& column = columns[matching.positions[k]];
    if (before[column.position] == Use::LeftOut || column.position == matching.target)
      reject("the model needs {} as a feature", column.label());
    column.use = wanted.categories.empty() ? Use::Numbers : Use::Categories;
    column.takes_marks_as_categories = std::ranges::any_of(wanted.categories, is_gap);
    column.allows_gaps = wanted.fill || options.gaps_are_zero;
    column.gap_advice = "fill it in, or pass --missing zero";
    column.text_advice = "the model was fitted to numbers there";
  }
  if (matching.target) {
    TableColumn& column = columns[*matching.target];
    column.use = has_text_labels(model) ? Use::Categories : Use::Numbers;
    column.allows_gaps = true;
    column.text_advice = "--ignore leaves the targets out";
  }
  return matching;
}

}  // namespace saddle
