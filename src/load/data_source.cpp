#include "load/data_source.hpp"

#include <algorithm>

#include "io/numbers.hpp"
#include "io/table_cells.hpp"
#include "linalg/vectors.hpp"
#include "load/features.hpp"
#include "matrix/assemble.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

std::string quoted_list(const Names& names) {
  Names quoted(names.size());
  std::ranges::transform(names, quoted.begin(), in_quotes);
  return listed(quoted);
}

/// False and True, in the letter case of the example.
std::array<std::string, 2> boolean_labels(const std::string& example) {
  if (example == lowercase(example)) return {"false", "true"};
  if (example == "TRUE" || example == "FALSE") return {"FALSE", "TRUE"};
  return {"False", "True"};
}

}  // namespace

DataSource::DataSource(Arguments& arguments, bool classifies)
    : comm_(arguments.comm()),
      record_(arguments.record()),
      path_(arguments.operand("the data FILE")),
      reading_(parse_read_options(arguments)),
      rhs_(arguments, "rhs"),
      missing_(arguments.choice("missing", {"drop", "mean", "zero"})),
      choices_{!rhs_.value, arguments.text("target"), arguments.text("categories"),
               missing_.has_value(), classifies},
      has_intercept_(arguments.flag("intercept")) {
  if (rhs_.value && choices_.target)
    reject("--rhs and --target both give the targets; use one of them");
  if (rhs_.value && missing_ == "drop")
    reject("--missing drop needs the targets in the table, not in --rhs");
  reading_.table.header_cell = choices_.target;
}

Entries DataSource::to_features(MatrixFile& file, const TableColumn* target,
                                DataRecord& data) const {
  TableFacts& table = file.table.value();
  const auto note = [&](const std::string& text) {
    file.notices.push_back(fmt::format("{}: {}", path_, text));
  };
  const bool drops_any = missing_ == "drop";
  const Index dropped = drop_incomplete_rows(file.entries, table.gaps, [&](Index j) {
    return drops_any || (target != nullptr && j == target->index);
  });
  if (file.entries.rows == 0)
    reject("{}: every row lacks {}; --ignore leaves an empty column out", path_,
           drops_any ? "a value" : "its target");
  if (dropped > 0)
    note(fmt::format("left out for a missing {}: {}", drops_any ? "value" : "target",
                     counted(dropped, "row")));
  if (target != nullptr) file.labels = column_of(file.entries, target->index);

  const ColumnMeans statistics(file.entries, table.gaps);
  const Index name_columns = count_of(table.columns, TableColumn::Use::RowNames);
  data.table_width = std::ssize(table.columns) - name_columns;
  if (name_columns > 0) data.row_names = table.columns[0].name;
  data.columns.reserve(table.columns.size());  // the matches point into it
  std::vector<Match> matches;
  Names filled;
  for (const TableColumn& column : table.columns) {
    InputColumn input{column.name, column.position + 1 - name_columns, column.categories};
    input.is_percentage = column.has_percentages;
    if (&column == target) data.target = InputColumn{input.name, input.position};
    if (&column == target || !column.is_read()) continue;
    const auto gaps = static_cast<Index>(statistics.gap_counts[column.index]);
    if (gaps == file.entries.rows)
      reject("{}: {} is empty; --ignore leaves it out", path_, column.label());
    blaming(path_, [&] { require_categories(column, file.entries.rows); });
    if (missing_ && !drops_any)
      input.fill =
          missing_ == "mean" && input.categories.empty() ? statistics.means[column.index] : 0;
    if (gaps > 0) filled.push_back(fmt::format("{} in {}", gaps, column.label()));
    if (!input.categories.empty())
      note(fmt::format("{} is a category, with a feature for each of {}", column.label(),
                       quoted_list(input.categories)));
    if (const auto pair = find_look_alikes(column))
      note(fmt::format("{} and {} in {} look alike, but are two categories", in_quotes((*pair)[0]),
                       in_quotes((*pair)[1]), column.label()));
    matches.push_back({&data.columns.emplace_back(std::move(input)), &column});
  }
  if (!filled.empty())
    note(fmt::format("missing values became {}, or no category: {}",
                     missing_ == "mean" ? "their column's mean" : "0", listed(filled)));
  Names unknown;
  return encode(std::move(file.entries), table.gaps, matches, unknown);
}

void DataSource::name_labels(Vec targets, const TableColumn& column, DataRecord& data,
                             Names& remarks) const {
  const Interval range = range_of(comm_, local_values(targets));
  if (!column.categories.empty()) {
    const auto first = static_cast<std::size_t>(range.least) - 1;
    const auto last = static_cast<std::size_t>(range.most) - 1;
    if (column.categories.size() != 2 || first == last) {
      reject(
          "{}: the labels are {}, but classification needs exactly two classes; --target names the "
          "column of labels",
          rhs_.value.value_or(path_),
          quoted_list(first == last ? Names{column.categories[first]} : column.categories));
    }
    data.labels = {column.categories[0], column.categories[1]};
  } else if (Cell(column.sample.first_value).kind == Cell::Boolean) {
    data.labels = boolean_labels(column.sample.first_value);
  } else {
    const bool is_one_class = range.least == range.most;  // which must then be -1 or 1
    data.labels = {fmt::format("{}", is_one_class ? -1 : range.least),
                   fmt::format("{}", is_one_class ? 1 : range.most)};
  }
  remarks.push_back(fmt::format("the label {} is +1, and {} is -1", in_quotes((*data.labels)[1]),
                                in_quotes((*data.labels)[0])));
}

LoadedData DataSource::load() const {
  std::optional<Index> target_position;
  Names notices;
  ReadOptions reading = reading_;
  reading.table.plan = [&](TableColumns& columns) {
    target_position = plan_data_set(columns, reading_.table, choices_, notices);
  };
  MatrixFile file = read_matrix_file(comm_, path_, reading);
  for (const std::string& notice : notices)
    file.notices.push_back(fmt::format("{}: {}", path_, notice));
  if (!file.table && (choices_.target || choices_.categories || missing_))
    reject("{}: --target, --categories and --missing need a table, such as a CSV file", path_);

  DataRecord data{.has_intercept = has_intercept_, .index_base = file.index_base};
  const TableColumn* target =
      target_position && file.table ? &file.table->columns[*target_position] : nullptr;
  if (file.table) file.entries = to_features(file, target, data);
  if (target != nullptr)
    file.remarks.push_back(
        fmt::format("the target is {}{}", target->label(),
                    choices_.target ? "" : ", the last column; --target names another"));
  std::optional<Entries> labels = rhs_.value ? std::nullopt : std::exchange(file.labels, {});
  if (!rhs_.value && !labels)
    reject("{}: the file holds a matrix alone; give its targets with --rhs FILE", path_);
  data.features = file.entries.columns;
  file.remarks.push_back(
      fmt::format("the model has {}, and {}", counted(data.features, "feature"),
                  has_intercept_ ? "an intercept" : "no intercept; --intercept adds one"));
  const std::size_t own_record = record_->files.size();
  record_->add("data", path_, file);
  if (file.table) record_->files.back().columns = std::ssize(file.table->columns);

  if (has_intercept_) append_ones(file.entries);
  require_room(comm_, path_, static_cast<double>(file.entries.rows),
               static_cast<double>(file.entries.columns), 0);
  Matrix features = assemble(std::move(file.entries));
  const Layout samples = row_layout(features);
  TableColumn target_column = target != nullptr ? *target : TableColumn();
  Vector targets =
      labels ? to_petsc(samples, assemble_vector(std::move(*labels), samples))
             : load_targets(rhs_, samples, fmt::format("{} has {} rows", path_, samples.size()),
                            choices_.classifies, target_column);
  if (choices_.classifies && samples.size() > 0)
    name_labels(targets, target_column, data, record_->files[own_record].remarks);
  record_->data = data;
  return {std::move(features), std::move(targets), has_intercept_,
          comm_.is_root() ? feature_names(data) : Names()};
}

Vector load_targets(const Source& rhs, const Layout& samples, const std::string& why,
                    bool classifies, TableColumn& column) {
  if (!classifies || !rhs.value || rhs.constant()) return load_vector(rhs, samples, why);
  const auto plan = [](TableColumns& columns) {
    plan_matrix(columns, {});
    if (count_of(columns, TableColumn::Use::Numbers) == 1) plan_target(columns.back(), true);
  };
  MatrixFile file = read_vector_file(samples.comm(), *rhs.value, {.plan = plan});
  rhs.record->add(rhs.option, *rhs.value, file);
  if (file.table) column = file.table->columns.back();
  return to_vector(std::move(file.entries), rhs, samples, why);
}

}  // namespace saddle
