#include "factor/elimination.hpp"

#include <algorithm>
#include <numeric>

#include "matrix/assemble.hpp"
#include "matrix/local_matrix.hpp"

#include "parallel/deadline.hpp"

namespace saddle {
namespace {

#ifdef PETSC_HAVE_SUITESPARSE
constexpr MatOrderingType ordering_type = MATORDERINGAMD;
#else
constexpr MatOrderingType ordering_type = MATORDERINGND;
#endif

// PETSc's orderings read the lower triangle.
Matrix assemble_pattern(Entries entries) {
  entries.for_each([](Entry& entry) {
    if (entry.row < entry.column) std::swap(entry.row, entry.column);
  });
  const Layout layout = Layout::even(entries.comm, entries.rows);
  for (Index i = layout.begin(); i < layout.end(); ++i) entries.add(i, i, 1);
  return assemble_sparse(std::move(entries), layout, layout);
}

Matrix gather(Mat spread) {
  const int ranks = comm_of(spread).size();
  if (ranks == 1) return share(spread);
  Matrix whole;
  check(MatCreateRedundantMatrix(spread, ranks, PETSC_COMM_SELF, MAT_INITIAL_MATRIX, whole.put()));
  return whole;
}

std::vector<PetscInt> minimum_degree_places(Mat whole, std::size_t size) {
  IndexSet order;
  IndexSet same_order;
  check(MatGetOrdering(whole, ordering_type, order.put(), same_order.put()));
  const PetscInt* unknowns = nullptr;
  check(ISGetIndices(order, &unknowns));
  std::vector<PetscInt> place(size);
  for (std::size_t k = 0; k < size; ++k) place[unknowns[k]] = static_cast<PetscInt>(k);
  check(ISRestoreIndices(order, &unknowns));
  return place;
}

/// The lower triangle of the reordered matrix, by rows. An entry may stand twice.
IndexLists lower_rows(const SparseView& matrix, std::span<const PetscInt> place) {
  return IndexLists::group(matrix.rows, [&](const auto& add) {
    for (std::size_t i = 0; i < matrix.rows; ++i) {
      for (PetscInt k = matrix.own.starts[i]; k < matrix.own.starts[i + 1]; ++k) {
        const auto [column, row] = std::minmax(place[i], place[matrix.own.columns[k]]);
        add(row, column);
      }
    }
  });
}

/// Row i of L is the union of the tree's paths from the row's own entries up to i.
bool count_fill(const IndexLists& rows, double most_entries, Elimination& plan) {
  const std::size_t none = rows.size();
  plan.parent.assign(rows.size(), none);
  plan.below.assign(rows.size(), 0);
  std::vector<std::size_t> visited(rows.size(), none);
  std::size_t entries = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (const PetscInt column : rows[i]) {
      for (std::size_t j = column; j < i && visited[j] != i; j = plan.parent[j], ++entries) {
        visited[j] = i;
        if (plan.parent[j] == none) plan.parent[j] = i;
        ++plan.below[j];
      }
    }
    if (static_cast<double>(entries) > most_entries) return false;
  }
  return true;
}

/// Renumbers so that subtrees are consecutive and each column's longest child comes just before it,
/// which lets the two share a supernode. The fill does not change.
void postorder(Elimination& plan) {
  const std::size_t root = plan.size();
  std::vector<std::size_t> subtree(root + 1, 1);
  std::vector<std::size_t> longest_child(root + 1, root);
  for (std::size_t j = 0; j < root; ++j) {
    subtree[plan.parent[j]] += subtree[j];
    std::size_t& longest = longest_child[plan.parent[j]];
    if (longest == root || plan.below[j] >= plan.below[longest]) longest = j;
  }
  std::vector<std::size_t> moved(root + 1, root);
  std::vector<std::size_t> first_free(root + 1, 0);  // within each subtree's range
  for (std::size_t j = root; j-- > 0;) {
    const std::size_t up = plan.parent[j];
    moved[j] = j == longest_child[up] ? moved[up] - 1 : (first_free[up] += subtree[j]) - 1;
    first_free[j] = moved[j] + 1 - subtree[j];
  }
  const std::vector<std::size_t> parent = plan.parent;
  const std::vector<std::size_t> below = plan.below;
  for (std::size_t j = 0; j < root; ++j) {
    plan.parent[moved[j]] = moved[parent[j]];
    plan.below[moved[j]] = below[j];
  }
  for (PetscInt& place : plan.place) place = static_cast<PetscInt>(moved[place]);
}

IndexLists columns_without_repeats(const IndexLists& rows) {
  return IndexLists::group(rows.size(), [&](const auto& add) {
    std::vector<std::size_t> last_row(rows.size(), rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (const PetscInt j : rows[i]) {
        if (std::exchange(last_row[j], i) != i) add(j, i);
      }
    }
  });
}

void add_totals(Elimination& plan) {
  for (const std::size_t below : plan.below) {
    const auto length = static_cast<double>(below + 1);
    plan.entries += length;
    plan.flops += length * length;
  }
}

}  // namespace

std::optional<Elimination> Elimination::of_pattern(Entries entries, double room) {
  const Comm comm = entries.comm;
  const auto given = static_cast<double>(comm.count(entries.local_count()));
  // Beyond the second bound, even counting would take longer than PDHG's first steps.
  const double most_fill = std::min(room / 12, 1e8 + 20 * given);
  // The ordering cannot be interrupted. It is seldom this slow, but the factoring would be.
  constexpr double seconds_an_entry = 2e-6;
  if (!Deadline::allows(comm, seconds_an_entry * given)) return std::nullopt;
  const Matrix spread = assemble_pattern(std::move(entries));
  if (stored_entries(spread) > most_entries(room)) return std::nullopt;
  const Matrix whole = gather(spread);
  const SparseView view = sparse_view(whole);
  Elimination plan;
  plan.place = minimum_degree_places(whole, view.rows);
  if (!count_fill(lower_rows(view, plan.place), most_fill, plan)) return std::nullopt;
  postorder(plan);
  plan.pattern = columns_without_repeats(lower_rows(view, plan.place));
  add_totals(plan);
  return plan;
}

std::optional<Elimination> Elimination::of_full(std::size_t size, double room) {
  constexpr double bytes_an_entry = 24;  // of the pattern, the matrix and L
  const std::size_t entries = size * (size + 1) / 2;
  if (bytes_an_entry * static_cast<double>(entries) > room || entries > 1U << 30U) {
    return std::nullopt;
  }
  Elimination plan;
  plan.pattern.indices.resize(entries);
  for (std::size_t j = 0; j < size; ++j) {
    PetscInt* column = &plan.pattern.indices[plan.pattern.starts.back()];
    std::iota(column, column + (size - j), static_cast<PetscInt>(j));
    plan.pattern.starts.push_back(plan.pattern.starts.back() + size - j);
    plan.place.push_back(static_cast<PetscInt>(j));
    plan.parent.push_back(j + 1);
    plan.below.push_back(size - 1 - j);
  }
  add_totals(plan);
  return plan;
}

FactorCost Elimination::cost() const {
  const auto unknowns = static_cast<double>(size());
  return {flops / 25 + 20 * entries + 200 * unknowns, 3 * entries + 30 * unknowns};
}

std::size_t Elimination::position(std::size_t i, std::size_t j) const {
  const std::span<const PetscInt> column = pattern[std::min(i, j)];
  const auto row = static_cast<PetscInt>(std::max(i, j));
  return pattern.starts[std::min(i, j)] + (std::ranges::lower_bound(column, row) - column.begin());
}

}  // namespace saddle
