#include "load/features.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "io/numbers.hpp"

namespace saddle {
namespace {

constexpr Index none = -1;

/// Keeps the entries for which `keep`, which may change them.
template <class Keep>
void filter(Entries& entries, const Keep& keep) {
  for (auto& batch : entries.batches) {
    std::size_t kept = 0;
    for (Entry entry : batch) {
      if (keep(entry)) batch[kept++] = entry;
    }
    batch.resize(kept);
  }
}

/// Where a table's column goes.
struct Destination {
  Index first = none;
  bool has_categories = false;
  std::vector<Index> of_category = {};
  double fill = 0;
};

Destination destination_of(const Match& match, Index first, Names& unknown) {
  Destination destination{first, !match.wanted->categories.empty()};
  if (!destination.has_categories) destination.fill = match.wanted->fill.value_or(0);
  std::unordered_map<std::string, Index> known;
  for (const std::string& category : match.wanted->categories)
    known.emplace(as_utf8(category), first++);
  for (const std::string& category : match.found->categories) {
    const auto place = known.find(as_utf8(category));
    destination.of_category.push_back(place == known.end() ? none : place->second);
    if (place == known.end())
      unknown.push_back(fmt::format("{} in {}", in_quotes(category), match.found->label()));
  }
  return destination;
}

}  // namespace

Entries column_of(const Entries& entries, Index column) {
  Entries taken{entries.comm, entries.rows, 1};
  entries.for_each([&](const Entry& entry) {
    if (entry.column == column) taken.add(entry.row, 0, entry.value);
  });
  return taken;
}

Index drop_incomplete_rows(Entries& cells, Entries& gaps, FunctionRef<bool(Index)> matters) {
  const Comm& comm = cells.comm;
  const Layout rows = Layout::even(comm, cells.rows);
  gaps.send_to_owners(rows);
  std::vector<Index> new_rows(rows.local_size(), 0);
  gaps.for_each([&](const Entry& gap) {
    if (matters(gap.column)) new_rows[gap.row - rows.begin()] = none;
  });
  const Index kept = std::ranges::count(new_rows, 0);
  const Index all_kept = comm.count(kept);
  if (all_kept == rows.size()) return 0;

  Index next = comm.offset(kept);
  for (Index& row : new_rows) row = row == none ? none : next++;
  cells.send_to_owners(rows);
  for (Entries* entries : {&cells, &gaps}) {
    filter(*entries, [&](Entry& entry) {
      entry.row = static_cast<PetscInt>(new_rows[entry.row - rows.begin()]);
      return entry.row != none;
    });
    entries->rows = all_kept;
  }
  return rows.size() - all_kept;
}

ColumnMeans::ColumnMeans(const Entries& cells, const Entries& gaps)
    : gap_counts(cells.columns, 0), means(cells.columns, 0) {
  gaps.for_each([&](const Entry& gap) { ++gap_counts[gap.column]; });
  // Wide sums and rounded means keep the rank count out of the problem that a checkpoint knows.
  std::vector<long double> sums(cells.columns, 0);
  cells.for_each([&](const Entry& cell) { sums[cell.column] += cell.value; });
  cells.comm.sum_in_place(gap_counts);
  MPI_Allreduce(MPI_IN_PLACE, sums.data(), static_cast<int>(sums.size()), MPI_LONG_DOUBLE, MPI_SUM,
                cells.comm.handle());
  for (std::size_t j = 0; j < sums.size(); ++j) {
    constexpr int digits = 12;
    const auto mean =
        static_cast<double>(sums[j] / (static_cast<double>(cells.rows) - gap_counts[j]));
    means[j] = parse_number(fmt::format("{:.{}g}", mean, digits)).value_or(mean);
  }
}

Entries encode(Entries cells, const Entries& gaps, std::span<const Match> matches, Names& unknown) {
  std::vector<Destination> destinations(cells.columns);
  Index features = 0;
  for (const Match& match : matches) {
    destinations[match.found->index] = destination_of(match, features, unknown);
    features += match.wanted->features();
  }
  filter(cells, [&](Entry& entry) {
    const Destination& to = destinations[entry.column];
    entry.column = static_cast<PetscInt>(
        to.has_categories ? to.of_category[static_cast<Index>(entry.value) - 1] : to.first);
    if (to.has_categories) entry.value = 1;
    return entry.column != none;
  });
  gaps.for_each([&](const Entry& gap) {
    cells.add(gap.row, destinations[gap.column].first, destinations[gap.column].fill);
  });
  cells.columns = features;
  return cells;
}

Names feature_names(const DataRecord& data) {
  Names names;
  const auto is_plain = [](const InputColumn& column) {
    return column.name.empty() && column.categories.empty();
  };
  if (std::ranges::all_of(data.columns, is_plain)) return names;
  for (const InputColumn& column : data.columns) {
    const std::string name =
        column.name.empty() ? fmt::format("column {}", column.position) : column.name;
    if (column.categories.empty()) names.push_back(name);
    for (const std::string& category : column.categories)
      names.push_back(fmt::format("{}={}", name, category));
  }
  if (data.has_intercept) names.emplace_back("(intercept)");
  return names;
}

void append_ones(Entries& entries) {
  const Layout rows = Layout::even(entries.comm, entries.rows);
  for (Index i = rows.begin(); i < rows.end(); ++i) entries.add(i, entries.columns, 1);
  ++entries.columns;
}

}  // namespace saddle
