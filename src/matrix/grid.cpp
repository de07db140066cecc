#include "matrix/grid.hpp"

#include <cmath>
#include <numeric>

#include "matrix/ghosts.hpp"
#include "parallel/random.hpp"

namespace saddle {
namespace {

// The model of a step, in nanoseconds. docs/cluster.md has it.
constexpr double message_time = 2000;
constexpr double number_time = 8;
constexpr double sparse_entry_time = 1.5;
constexpr double dense_entry_time = 0.5;

struct StepTime {
  double traffic;  ///< Of the busiest rank, like the next.
  double total;
};

/// What a step would ask of each rank, as far as this rank knows.
class Loads {
 public:
  explicit Loads(const Comm& comm) : comm_(comm), traffic_(comm.size(), 0), work_(traffic_) {}

  void add_work(int rank, double time) { work_[rank] += time; }

  /// Each rank gets so many of this rank's numbers, and returns as many sums.
  void add_exchange(std::span<const double> numbers) {
    for (int rank = 0; rank < comm_.size(); ++rank) {
      if (rank == comm_.rank() || numbers[rank] == 0) continue;
      for (const int side : {rank, comm_.rank()})
        traffic_[side] += message_time + number_time * numbers[rank];
    }
  }

  /// Collective.
  StepTime time() {
    comm_.sum_in_place(traffic_);
    comm_.sum_in_place(work_);
    for (std::size_t rank = 0; rank < work_.size(); ++rank) work_[rank] += traffic_[rank];
    return {std::ranges::max(traffic_), std::ranges::max(work_)};
  }

 private:
  Comm comm_;
  std::vector<double> traffic_;
  std::vector<double> work_;
};

/// Counts what the layouts of a matrix would send, without moving it. All calls are collective.
class Census {
 public:
  explicit Census(Mat matrix)
      : matrix_(matrix),
        columns_(column_layout(matrix)),
        comm_(columns_.comm()),
        is_dense_(storage_of(matrix) == Storage::Dense),
        rows_(row_layout(matrix).local_size()),
        ghosts_(ghost_columns(matrix)),
        own_uses_(columns_.local_size(), is_dense_ ? static_cast<double>(rows_) : 0),
        ghost_uses_(ghosts_.size(), is_dense_ ? static_cast<double>(rows_) : 0) {
    if (is_dense_) return;
    const SparseView view = sparse_view(matrix);
    for (std::size_t i = 0; i < rows_; ++i) {
      view.for_each_in_row(
          i, [&](PetscInt j, double) { ++own_uses_[j]; },
          [&](PetscInt j, double) { ++ghost_uses_[j]; });
    }
  }

  StepTime by_rows() const {
    Loads loads(comm_);
    loads.add_exchange(ghosts_by_owner<double>());
    for (const auto* uses : {&own_uses_, &ghost_uses_})
      loads.add_work(comm_.rank(), entry_time() * std::reduce(uses->begin(), uses->end()));
    return loads.time();
  }

  StepTime on_grid(const GridPlan& plan) const {
    const int row = plan.grid.row_of(comm_.rank());
    const std::vector<double> of_ghosts = look_up(columns_, plan.positions, ghosts_);
    Loads loads(comm_);
    for (std::size_t j = 0; j < own_uses_.size(); ++j)
      loads.add_work(plan.grid.holder(row, plan.positions[j]), entry_time() * own_uses_[j]);
    for (std::size_t j = 0; j < ghosts_.size(); ++j)
      loads.add_work(plan.grid.holder(row, of_ghosts[j]), entry_time() * ghost_uses_[j]);
    loads.add_exchange(rows_by_holder(plan));
    loads.add_exchange(columns_by_holder(plan));
    return loads.time();
  }

  /// For each of this rank's columns: the share of their nonzeros that comes before its middle.
  std::vector<double> shares() const {
    std::vector<double> shares = own_uses_;
    GhostExchange(columns_, ghosts_).give_back(ghost_uses_, shares, MPI_SUM);
    const double total = std::max(std::reduce(shares.begin(), shares.end()), 1.0);
    double before = 0;
    for (double& share : shares) {
      before += share;
      share = std::min((before - share / 2) / total, 1 - 1e-9);
    }
    return shares;
  }

 private:
  struct Use {
    PetscInt column;
    int rank;
  };

  double entry_time() const { return is_dense_ ? dense_entry_time : sparse_entry_time; }

  template <class Count>
  std::vector<Count> ghosts_by_owner() const {
    std::vector<Count> counts(comm_.size(), 0);
    for (const PetscInt column : ghosts_) ++counts[columns_.owner(column)];
    return counts;
  }

  /// How many of this rank's rows have entries on each rank.
  std::vector<double> rows_by_holder(const GridPlan& plan) const {
    const int row = plan.grid.row_of(comm_.rank());
    std::vector<double> counts(comm_.size(), 0);
    if (is_dense_) {
      std::fill_n(counts.begin() + plan.grid.first_in(row), plan.grid.width_of(row), rows_);
      return counts;
    }
    std::vector<std::size_t> last_row(comm_.size(), rows_);
    RowsWith(matrix_, plan.positions).for_each([&](std::size_t i, double, double position) {
      const int holder = plan.grid.holder(row, position);
      if (std::exchange(last_row[holder], i) != i) ++counts[holder];
    });
    return counts;
  }

  /// The same for its columns. Their users arrive in rank order, and so by grid rows.
  std::vector<double> columns_by_holder(const GridPlan& plan) const {
    std::vector<Use> uses;
    uses.reserve(ghosts_.size());
    for (const PetscInt column : ghosts_) uses.push_back({column, comm_.rank()});
    const int own_row = plan.grid.row_of(comm_.rank());
    std::vector<double> counts(comm_.size(), 0);
    std::vector<int> last_row(own_uses_.size(), -1);
    for (std::size_t j = 0; j < own_uses_.size(); ++j) {
      if (own_uses_[j] > 0) ++counts[plan.grid.holder(own_row, plan.positions[j])];
    }
    for (const auto& [column, rank] : comm_.exchange<Use>(uses, ghosts_by_owner<int>())) {
      const auto j = static_cast<std::size_t>(column - columns_.begin());
      const int row = plan.grid.row_of(rank);
      if (std::exchange(last_row[j], row) != row && (row != own_row || own_uses_[j] == 0))
        ++counts[plan.grid.holder(row, plan.positions[j])];
    }
    return counts;
  }

  Mat matrix_;
  Layout columns_;
  Comm comm_;
  bool is_dense_;
  std::size_t rows_;
  std::vector<PetscInt> ghosts_;
  std::vector<double> own_uses_;  // the entries that this rank's rows have in each column
  std::vector<double> ghost_uses_;
};

// A rank exchanges about (width rows + height columns) / ranks numbers, which this makes least.
Grid grid_for(Mat matrix) {
  const int ranks = comm_of(matrix).size();
  const auto rows = static_cast<double>(row_layout(matrix).size());
  const auto columns = static_cast<double>(std::max<Index>(column_layout(matrix).size(), 1));
  const double ideal = std::clamp(std::sqrt(ranks * rows / columns), 1.0, std::floor(ranks / 2.0));
  int height = static_cast<int>(std::lround(ideal));
  // Rows of one width have the fewest partners, which is worth a slightly worse shape.
  double least_miss = 1.3;
  for (int divisor = 1; divisor <= ranks / 2; ++divisor) {
    const double miss = std::max(divisor / ideal, ideal / divisor);
    if (ranks % divisor != 0 || miss >= least_miss) continue;
    least_miss = miss;
    height = divisor;
  }
  return {ranks, height};
}

/// A rank's columns lie where it does, so it exchanges them within its grid column.
GridPlan aligned(const Grid& grid, const Comm& comm, std::vector<double> shares) {
  const int row = grid.row_of(comm.rank());
  for (double& share : shares)
    share = (comm.rank() - grid.first_in(row) + share) / grid.width_of(row);
  return {grid, std::move(shares)};
}

/// Blocks of equally many nonzeros in a random order, as in D-PDLP. That evens out any structure,
/// but takes more partners.
GridPlan shuffled(const Grid& grid, const Comm& comm, std::vector<double> shares) {
  constexpr Index blocks_a_rank = 16;
  const Index blocks = blocks_a_rank * comm.size();
  std::array<double, blocks_a_rank> slots{};
  for (Index k = 0; k < blocks_a_rank; ++k)
    slots[k] =
        static_cast<double>(RandomStream(0, 0).permuted(blocks, blocks_a_rank * comm.rank() + k));
  for (double& share : shares) {
    double block = 0;
    const double within = std::modf(share * blocks_a_rank, &block);
    share = (slots[static_cast<std::size_t>(block)] + within) / static_cast<double>(blocks);
  }
  return {grid, std::move(shares)};
}

// The grid costs a copy of the matrix, and its exchanges overlap with no work.
bool gains(const StepTime& on_grid, const StepTime& by_rows) {
  return on_grid.traffic < 0.75 * by_rows.traffic &&
         on_grid.total < 0.98 * by_rows.total - 2 * message_time;
}

}  // namespace

std::optional<GridPlan> plan_grid(Mat matrix, bool is_required) {
  const Comm comm = comm_of(matrix);
  const Census census(matrix);
  const StepTime by_rows = census.by_rows();
  if (!is_required && !gains({0, by_rows.total - by_rows.traffic}, by_rows)) return std::nullopt;

  const Grid grid = grid_for(matrix);
  const std::vector<double> shares = census.shares();
  std::array plans{aligned(grid, comm, shares), shuffled(grid, comm, shares)};
  const std::array times{census.on_grid(plans[0]), census.on_grid(plans[1])};
  const std::size_t best = times[1].total < 0.95 * times[0].total ? 1 : 0;
  if (!is_required && !gains(times[best], by_rows)) return std::nullopt;
  return std::move(plans[best]);
}

}  // namespace saddle
