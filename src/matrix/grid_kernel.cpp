#include "matrix/grid_kernel.hpp"

#include <algorithm>

#include "matrix/assemble.hpp"
#include "matrix/ghosts.hpp"

namespace saddle {
namespace {

std::size_t place_in(std::span<const PetscInt> sorted, Index index) {
  return std::ranges::lower_bound(sorted, index) - sorted.begin();
}

Entries entries_of_block(Mat matrix, const GridPlan& plan) {
  const Layout rows = row_layout(matrix);
  const Layout columns = column_layout(matrix);
  const std::vector<PetscInt> ghosts = ghost_columns(matrix);
  const std::vector<double> of_ghosts = look_up(columns, plan.positions, ghosts);
  Entries entries{rows.comm(), rows.size(), columns.size()};
  rows.comm().agree([&] {
    for_each_nonzero(matrix, [&](std::size_t i, Index j, double value) {
      entries.add(rows.global(i), j, value);
    });
  });
  const int grid_row = plan.grid.row_of(rows.comm().rank());
  entries.send_to([&](const Entry& entry) {
    return plan.grid.holder(grid_row, columns.owns(entry.column)
                                          ? plan.positions[entry.column - columns.begin()]
                                          : of_ghosts[place_in(ghosts, entry.column)]);
  });
  return entries;
}

/// Numbers the rows or the columns that occur from 0, and returns what they were.
std::vector<PetscInt> compress(Entries& entries, PetscInt Entry::*index) {
  std::vector<PetscInt> used;
  const auto drop_repeats = [&] {
    std::ranges::sort(used);
    used.erase(std::unique(used.begin(), used.end()), used.end());
    return used.size();
  };
  std::size_t distinct = 0;
  entries.for_each([&](const Entry& entry) {
    if (used.empty() || used.back() != entry.*index) used.push_back(entry.*index);
    if (used.size() > 4 * distinct + 1024) distinct = drop_repeats();
  });
  drop_repeats();
  used.shrink_to_fit();
  entries.for_each(
      [&](Entry& entry) { entry.*index = static_cast<PetscInt>(place_in(used, entry.*index)); });
  return used;
}

struct Block {
  std::vector<PetscInt> rows;
  std::vector<PetscInt> columns;
  std::unique_ptr<Kernel> kernel;
};

Block block_of(Mat matrix, const GridPlan& plan) {
  Entries entries = entries_of_block(matrix, plan);
  Block block;
  comm_of(matrix).agree([&] {
    block.rows = compress(entries, &Entry::row);
    block.columns = compress(entries, &Entry::column);
    block.kernel = make_kernel(assemble({Comm(PETSC_COMM_SELF), std::ssize(block.rows),
                                         std::ssize(block.columns), std::move(entries.batches)}));
  });
  return block;
}

/// The block's rows or columns: first the vector's entries there, and then the product's sums.
struct Side {
  Side(const Layout& layout, std::span<const PetscInt> used)
      : exchange(layout, used), values(used.size()) {}

  void keep(std::size_t first, std::span<double> sums) {
    std::ranges::copy(sums, std::span(values).subspan(first).begin());
  }

  void begin_sum(std::span<double> out) const {
    std::ranges::fill(out, 0);
    exchange.begin_return(values, out);
  }

  GhostExchange exchange;
  std::vector<double> values;
};

class GridKernel final : public Kernel {
 public:
  GridKernel(Mat matrix, Block block)
      : Kernel(matrix),
        rows_(row_layout(matrix), block.rows),
        columns_(column_layout(matrix), block.columns),
        block_(std::move(block.kernel)) {}

  void multiply(std::span<const double> v, std::span<double> out) override {
    columns_.exchange.fetch(v, columns_.values);
    block_->multiply(columns_.values, rows_.values);
    rows_.begin_sum(out);
    rows_.exchange.end_return(rows_.values, out);
  }

  void multiply_transpose(std::span<const double> u, std::span<double> out) override {
    rows_.exchange.fetch(u, rows_.values);
    block_->multiply_transpose(rows_.values, columns_.values);
    columns_.begin_sum(out);
    columns_.exchange.end_return(columns_.values, out);
  }

  void both(std::span<const double> u, std::span<const double> v, Sink rows,
            Sink columns) override {
    rows_.exchange.begin_fetch(u, rows_.values);
    columns_.exchange.fetch(v, columns_.values);
    rows_.exchange.end_fetch(u, rows_.values);
    block_->both(
        rows_.values, columns_.values,
        [&](std::size_t first, std::span<double> sums) { rows_.keep(first, sums); },
        [&](std::size_t first, std::span<double> sums) { columns_.keep(first, sums); });
    rows_.begin_sum(row_sums());
    columns_.begin_sum(column_sums());
    rows_.exchange.end_return(rows_.values, row_sums());
    columns_.exchange.end_return(columns_.values, column_sums());
    rows(0, row_sums());
    columns(0, column_sums());
  }

 private:
  Side rows_;
  Side columns_;
  std::unique_ptr<Kernel> block_;
};

}  // namespace

std::unique_ptr<Kernel> make_grid_kernel(Mat matrix, const GridPlan& plan) {
  return std::make_unique<GridKernel>(matrix, block_of(matrix, plan));
}

}  // namespace saddle
