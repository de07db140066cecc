#include "kkt/remainder.hpp"

#include <algorithm>

#include "matrix/ghosts.hpp"

namespace saddle {
namespace {

/// For each of this rank's rows of the stored matrix. A row goes first only if minimum degree would
/// take it before all its columns too.
std::vector<bool> rows_to_keep(const AffineOperator& op) {
  const Coupling& coupling = op.coupling();
  const Layout& rows = op.space()[coupling.leader()];
  const Layout& columns = op.space()[coupling.follower()];
  Mat curvature = op.curvature(coupling.leader()).matrix();
  if (coupling.is_dense()) {
    return std::vector<bool>(rows.local_size(),
                             2 * rows.size() < columns.size() || curvature != nullptr);
  }
  const SparseView matrix = coupling.sparse_rows().stored;
  std::vector<double> own(columns.local_size(), 0);
  std::vector<double> ghosts(matrix.ghost_columns.size(), 0);
  const auto each_column_length = [&](std::size_t i, const auto& visit) {
    const auto among = [&](std::vector<double>& lengths) {
      return [&](PetscInt j, double value) {
        if (value != 0) visit(lengths[j]);
      };
    };
    matrix.for_each_in_row(i, among(own), among(ghosts));
  };
  for (std::size_t i = 0; i < matrix.rows; ++i)
    each_column_length(i, [](double& length) { ++length; });
  const GhostExchange exchange(columns, matrix.ghost_columns);
  exchange.give_back(ghosts, own, MPI_SUM);
  exchange.fetch(own, ghosts);

  std::vector<bool> is_kept(rows.local_size());
  for (std::size_t i = 0; i < matrix.rows; ++i) {
    double row_length = 0;
    double shortest = infinity;
    each_column_length(i, [&](double length) {
      ++row_length;
      shortest = std::min(shortest, length);
    });
    is_kept[i] = row_length > shortest;
  }
  if (curvature != nullptr) {
    for_each_nonzero(curvature, [&](std::size_t i, Index, double) { is_kept[i] = true; });
  }
  return is_kept;
}

}  // namespace

Remainder::Remainder(const Polyhedral& whole)
    : problem(whole), coupling(whole.op.coupling()), kept_rows(whole.layout), layout(whole.layout) {
  const Comm& comm = problem.layout.comm();
  const Layout& columns = coupling.space()[coupling.follower()];
  const std::vector<bool> is_kept = rows_to_keep(problem.op);
  for (std::size_t j = 0; j < columns.local_size(); ++j)
    kept.push_back({problem.offset(coupling.follower()) + j, columns.global(j)});
  kept_rows = Layout::from_local_size(comm, std::ranges::count(is_kept, true));
  Index next = columns.size() + kept_rows.begin();
  row_numbers.assign(is_kept.size(), eliminated);
  for (std::size_t i = 0; i < is_kept.size(); ++i) {
    if (is_kept[i])
      kept.push_back({problem.offset(coupling.leader()) + i, row_numbers[i] = next++});
  }
  for (std::size_t i = columns.local_size() + is_kept.size(); i < problem.unknowns.size(); ++i)
    kept.push_back({i, next++});
  layout = Layout::from_local_size(comm, kept.size());
  is_dense = coupling.is_dense() && kept_rows.size() < coupling.space()[coupling.leader()].size();

  Index multiplier = layout.size() - std::ssize(problem.simplices);
  for (const auto& [player, first, weights] : problem.simplices) {
    if (player == coupling.leader()) {
      border.assign(is_kept.size(), 0);
      std::ranges::copy(weights, std::span(border).subspan(first).begin());
      scale(border, 1 / coupling.factor());
      border_column = multiplier;
    }
    ++multiplier;
  }
}

Index Remainder::place(Index number) const {
  const Layout& columns = coupling.space()[coupling.follower()];
  if (number < columns.size()) return number + kept_rows.start_of(columns.owner(number));
  const Index row = number - columns.size();
  return row < kept_rows.size() ? row + columns.start_of(kept_rows.owner(row) + 1) : number;
}

void Remainder::for_each_entry(FunctionRef<void(Index, Index, double)> visit) const {
  const Player leader = coupling.leader();
  const Player follower = coupling.follower();
  const Layout& columns = coupling.space()[follower];
  const auto add = [&](Index i, Index j, double value) {
    if (i != eliminated) visit(i, j, value);
  };
  if (kept_rows.local_size() > 0) {
    coupling.for_each_entry(
        [&](std::size_t i, Index j, double v) { add(row_numbers[i], j, coupling.factor() * v); });
  }
  if (Mat curvature = problem.op.curvature(follower).matrix()) {
    for_each_nonzero(curvature, [&](std::size_t i, Index j, double v) {
      if (j <= columns.global(i)) add(columns.global(i), j, sign_of(follower) * v);
    });
  }
  if (Mat curvature = problem.op.curvature(leader).matrix()) {
    const std::vector<double> numbers(row_numbers.begin(), row_numbers.end());
    for_each_nonzero_with(curvature, numbers, [&](std::size_t i, double v, double partner) {
      const auto j = static_cast<Index>(partner);
      if (j != eliminated && j <= row_numbers[i]) add(row_numbers[i], j, sign_of(leader) * v);
    });
  }
  Index multiplier = layout.size() - std::ssize(problem.simplices);
  for (const auto& [player, first, weights] : problem.simplices) {
    for (std::size_t i = 0; i < weights.size(); ++i)
      add(player == leader ? row_numbers[first + i] : columns.global(first + i), multiplier,
          weights[i]);
    ++multiplier;
  }
}

void Remainder::for_each_eliminated(FunctionRef<void(std::size_t, Index, double)> visit) const {
  if (coupling.is_dense()) return;  // then all rows are kept
  const SparseRows rows = coupling.sparse_rows();
  for (std::size_t i = 0; i < row_numbers.size(); ++i) {
    if (row_numbers[i] != eliminated) continue;
    rows.for_each_in_row(i, [&](Index j, double value) {
      if (value != 0) visit(i, j, value);
    });
    if (!border.empty()) visit(i, border_column, border[i]);
  }
}

double Remainder::sparse_work() const {
  std::vector<double> lengths(row_numbers.size(), 0);
  for_each_eliminated([&](std::size_t i, Index, double) { ++lengths[i]; });
  double work = 0;
  for (const double length : lengths) work += length * (5 + length / 3);
  return layout.comm().sum(work);
}

}  // namespace saddle
