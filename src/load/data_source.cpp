#include "load/data_source.hpp"

#include <algorithm>

#include "io/numbers.hpp"
#include "matrix/assemble.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

Index find_column(const MatrixFile& file, const std::string& path, const std::string& wanted) {
  const Names& names = file.column_names;
  const auto same_letters = [&](const std::string& name) {
    return lowercase(name) == lowercase(wanted);
  };
  if (std::ranges::count(names, wanted) == 1)
    return std::ranges::find(names, wanted) - names.begin();
  const auto matches = std::ranges::count_if(names, same_letters);
  if (matches == 1) return std::ranges::find_if(names, same_letters) - names.begin();
  if (matches > 1) reject("{}: {} columns are named {}", path, matches, in_quotes(wanted));
  const Index position = parse_whole(wanted).value_or(0);
  if (position >= 1 && position <= file.entries.columns) return position - 1;
  reject("{}: no column is named {}; give a name from the header, or a position from 1 to {}", path,
         in_quotes(wanted), file.entries.columns);
}

void append_ones(Entries& entries) {
  const Layout rows = Layout::even(entries.comm, entries.rows);
  for (Index i = rows.begin(); i < rows.end(); ++i) entries.add(i, entries.columns, 1);
  ++entries.columns;
}

}  // namespace

DataSource::DataSource(Arguments& arguments)
    : comm_(arguments.comm()),
      path_(arguments.operand("the data FILE")),
      reading_(parse_read_options(arguments)),
      rhs_(arguments, "rhs"),
      target_(arguments.text("target")),
      has_intercept_(arguments.flag("intercept")) {
  if (rhs_.value && target_) reject("--rhs and --target both give the targets; use one of them");
}

Entries DataSource::take_target_column(MatrixFile& file) const {
  if (file.entries.columns < 2) {
    reject("{}: the table has one column, but needs features and a target", path_);
  }
  Index column = file.entries.columns - 1;
  comm_.on_root([&] {
    if (target_) column = find_column(file, path_, *target_);
    if (!file.column_names.empty()) file.column_names.erase(file.column_names.begin() + column);
  });
  column = comm_.broadcast_value(column);

  Entries targets{comm_, file.entries.rows, 1};
  for (auto& batch : file.entries.batches) {
    for (const Entry& entry : batch) {
      if (entry.column == column) targets.add(entry.row, 0, entry.value);
    }
    std::erase_if(batch, [&](const Entry& entry) { return entry.column == column; });
    for (Entry& entry : batch) entry.column -= entry.column > column ? 1 : 0;
  }
  --file.entries.columns;
  return targets;
}

LoadedData DataSource::load() const {
  MatrixFile file = read_matrix_file(comm_, path_, reading_);
  if (target_ && !file.is_table) reject("{}: --target needs a table, such as a CSV file", path_);
  if (!rhs_.value && file.is_table) file.labels = take_target_column(file);
  if (!rhs_.value && !file.labels) {
    reject("{}: the file holds a matrix alone; give its targets with --rhs FILE", path_);
  }
  if (has_intercept_) {
    append_ones(file.entries);
    if (!file.column_names.empty()) file.column_names.emplace_back("(intercept)");
  }
  Matrix features = assemble(std::move(file.entries));
  const Layout samples = row_layout(features);
  Vector targets =
      rhs_.value ? load_vector(rhs_, samples, fmt::format("{} has {} rows", path_, samples.size()))
                 : to_petsc(samples, assemble_vector(std::move(*file.labels), samples));
  return {std::move(features), std::move(targets), has_intercept_, std::move(file.column_names),
          std::move(file.notices)};
}

}  // namespace saddle
