#include "load/prediction.hpp"

#include <cmath>

#include "io/numbers.hpp"
#include "io/table_cells.hpp"
#include "linalg/vectors.hpp"
#include "load/column_matching.hpp"
#include "load/data_source.hpp"
#include "load/results.hpp"
#include "load/summary_json.hpp"
#include "matrix/assemble.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

constexpr double no_target = std::numeric_limits<double>::quiet_NaN();

/// A LIBSVM file is only as wide as its largest index, so its width need not be the model's.
void fit_width(MatrixFile& file, const DataRecord& model, const std::string& path) {
  Entries& entries = file.entries;
  const bool has_categories = std::ranges::any_of(
      model.columns, [](const InputColumn& column) { return !column.categories.empty(); });
  if (has_categories) reject("{}: the model has categories, so it needs a table", path);
  if (!file.index_base && entries.columns != model.features)
    reject("{}: the matrix has {}, but the model has {}", path, counted(entries.columns, "column"),
           counted(model.features, "feature"));
  if (entries.columns > model.features) {
    file.notices.push_back(fmt::format("{}: the model has {}, and those beyond them are left out",
                                       path, counted(model.features, "feature")));
    for (auto& batch : entries.batches)
      std::erase_if(batch, [&](const Entry& entry) { return entry.column >= model.features; });
  }
  entries.columns = model.features;
}

}  // namespace

Prediction::Prediction(Arguments& arguments, std::filesystem::path folder, std::string path)
    : comm_(arguments.comm()),
      folder_(std::move(folder)),
      path_(std::move(path)),
      reading_(parse_read_options(arguments)),
      target_name_(arguments.text("target")),
      rhs_(arguments, "rhs") {
  reading_.table.gaps_are_zero = arguments.choice("missing", {"zero"}).has_value();
  if (rhs_.value && target_name_)
    reject("--rhs and --target both give the targets; use one of them");
}

MatrixFile Prediction::read_features(TableColumn& target) {
  Matching matching;
  ReadOptions reading = reading_;
  if (!reading.index_base) reading.index_base = model_.index_base;
  if (!model_.columns.empty() && !model_.columns[0].name.empty())
    reading.table.header_cell = model_.columns[0].name;
  reading.table.is_header = [&](const Cells& cells) { return is_header_for(model_, cells); };
  reading.table.plan = [&](TableColumns& columns) {
    matching = match_columns(columns, reading_.table, model_, target_name_);
  };
  MatrixFile file = read_matrix_file(comm_, path_, reading);
  if (!file.table) {
    if (target_name_) reject("{}: --target needs a table, such as a CSV file", path_);
    fit_width(file, model_, path_);
    return file;
  }

  TableFacts& table = *file.table;
  if (matching.target && !rhs_.value) {
    target = table.columns[*matching.target];
    file.labels = column_of(file.entries, target.index);
    // A NaN survives assembly, and so marks the rows that have no target.
    column_of(table.gaps, target.index).for_each([&](const Entry& gap) {
      file.labels->add(gap.row, 0, no_target);
    });
    file.remarks.push_back("the target is " + target.label());
  }
  if (!matching.is_by_name)
    file.notices.push_back(path_ + ": the columns are matched by position, for want of names");
  std::vector<Match> matches;
  for (std::size_t k = 0; k < matching.wanted.size(); ++k)
    matches.push_back({&matching.wanted[k], &table.columns[matching.positions[k]]});
  for (const auto& [wanted, found] : matches) {
    if (wanted->is_percentage && found->has_plain_numbers)
      reject(
          "{}: the model was fitted to percentages in {}, but here it holds plain numbers; write "
          "them with %",
          path_, found->label());
  }
  Index filled = 0;
  table.gaps.for_each([&](const Entry& gap) {
    filled += matching.target && gap.column == table.columns[*matching.target].index ? 0 : 1;
  });
  if (filled = comm_.count(filled); filled > 0)
    file.notices.push_back(fmt::format("{}: filled in as in the fit, or else with 0: {}", path_,
                                       counted(filled, "missing value")));
  Names unknown;
  file.entries = encode(std::move(file.entries), table.gaps, matches, unknown);
  if (!unknown.empty())
    file.notices.push_back(
        fmt::format("{}: the fit has not seen these categories, so they add nothing: {}", path_,
                    listed(unknown)));
  return file;
}

void Prediction::compute() {
  InputRecord& record = *rhs_.record;
  const StoredModel stored = read_model(comm_, folder_ / "summary.json");
  model_ = stored.data;
  if (!stored.has_converged)
    record.notices.push_back(folder_.string() + ": the fit did not converge");

  TableColumn target;
  MatrixFile file = read_features(target);
  std::optional<Entries> labels = rhs_.value ? std::nullopt : std::exchange(file.labels, {});
  record.add("data", path_, file);
  if (file.table) record.files.back().columns = std::ssize(file.table->columns);
  row_names_ = std::move(file.row_names);
  if (model_.has_intercept) append_ones(file.entries);
  const Matrix features = assemble(std::move(file.entries));
  const Layout samples = row_layout(features);
  scores_ = to_petsc(samples, std::vector<double>(samples.local_size()));
  check(MatMult(features, read_result_vector(folder_, "x", column_layout(features)), scores_));

  if (labels) targets_ = assemble_vector(std::move(*labels), samples);
  if (rhs_.value)
    targets_ = local_values(load_targets(rhs_, samples,
                                         fmt::format("{} has {} rows", path_, samples.size()),
                                         model_.labels.has_value(), target));
  if (model_.labels) to_classes(target, *model_.labels);
}

void Prediction::to_classes(const TableColumn& column, const std::array<std::string, 2>& labels) {
  const std::array<Cell, 2> cells{Cell(labels[0]), Cell(labels[1])};
  Index strangers = 0;
  for (double& target : targets_) {
    if (std::isnan(target)) continue;
    const auto is = [&](int k) {
      if (column.categories.empty()) return cells[k].has_value() && cells[k].value == target;
      return as_utf8(column.categories[static_cast<Index>(target) - 1]) == labels[k];
    };
    target = is(1) ? 1 : is(0) ? -1 : 0;
    strangers += target == 0 ? 1 : 0;
  }
  if (strangers = comm_.count(strangers); strangers == 0) return;
  rhs_.record->notices.push_back(
      fmt::format("counted as wrong, since their label is neither {} nor {}: {}",
                  in_quotes(labels[0]), in_quotes(labels[1]), counted(strangers, "row")));
}

std::string Prediction::quality() const {
  const std::vector<double> scores = local_values(scores_);
  struct Sums {
    double rows = 0;
    double targets = 0;
    double hits = 0;
    double squared_errors = 0;
  } sums;
  for (std::size_t i = 0; i < targets_.size(); ++i) {
    if (std::isnan(targets_[i])) continue;
    sums.rows += 1;
    sums.targets += targets_[i];
    sums.hits += targets_[i] == (scores[i] > 0 ? 1 : -1) ? 1 : 0;
    sums.squared_errors += square(scores[i] - targets_[i]);
  }
  sums = comm_.sum_fields(sums);
  if (sums.rows == 0) return "the data has no targets to compare with\n";
  if (model_.labels)
    return fmt::format("accuracy: {:.6f} ({:.0f} of {:.0f} rows)\n", sums.hits / sums.rows,
                       sums.hits, sums.rows);
  double spread = 0;
  for (const double target : targets_)
    spread += std::isnan(target) ? 0 : square(target - sums.targets / sums.rows);
  spread = comm_.sum(spread);
  const std::string error =
      fmt::format("root mean square error {:.6g} on {}", std::sqrt(sums.squared_errors / sums.rows),
                  counted(static_cast<Index>(sums.rows), "row"));
  if (spread == 0) return fmt::format("{}; R² needs targets that differ\n", error);
  return fmt::format("R²: {:.6f} ({})\n", 1 - sums.squared_errors / spread, error);
}

void Prediction::save(const std::filesystem::path& path) const {
  OutputFile file(comm_, path);
  const bool has_names = comm_.any(!row_names_.empty());
  file.append_once(
      fmt::format("{}prediction{}\n", has_names ? "name," : "", model_.labels ? ",score" : ""));
  std::array<std::string, 2> labels = model_.labels.value_or(std::array<std::string, 2>());
  for (std::string& label : labels) label = parse_number(label) ? label : csv_text(label);
  append_lines(file, comm_, row_names_, {local_values(scores_)},
               [&](const std::string& name, std::span<const double> score) {
                 return fmt::format("{}{}{}\n", has_names ? csv_text(name) + "," : "",
                                    model_.labels ? labels[score[0] > 0 ? 1 : 0] + "," : "",
                                    score[0]);
               });
  file.commit();
}

}  // namespace saddle
