#include "linalg/sparse_kernel.hpp"

#include <algorithm>
#include <array>

#include "linalg/sparse_schedule.hpp"

namespace saddle {
namespace {

/// One CSR block with the values and the running sums of its columns.
template <std::size_t Stride>
class Block {
 public:
  Block(CsrView matrix, std::size_t rows, std::size_t columns)
      : matrix_(matrix),
        last_entry_(matrix.starts == nullptr ? 0 : matrix.starts[rows] - 1),
        storage_(Stride * columns, 0) {}

  void load(std::span<const double> v) {
    if constexpr (Stride == 1) {
      side_ = {v.data(), storage_.data()};
    } else if (!v.empty()) {
      for (std::size_t j = 0; j < v.size(); ++j) storage_[2 * j] = v[j];
      side_ = {storage_.data(), &storage_[1]};
    }
  }

  template <bool Rows, bool Columns>
  void pass(RowRange rows, std::span<const double> u, std::span<double> row_sums) const {
    pass_csr<Rows, Columns>(matrix_, rows, last_entry_, &u[rows.first], row_sums.data(), side_);
  }

  /// Moves out the sums from column `first` on, and leaves zeros for the next pass.
  void take_sums(std::size_t first, std::span<double> out) {
    for (std::size_t j = 0; j < out.size(); ++j) {
      out[j] = std::exchange(storage_[Stride * (first + j) + Stride - 1], 0);
    }
  }

 private:
  CsrView matrix_;
  PetscInt last_entry_;
  std::vector<double> storage_;
  ColumnSide<Stride> side_{};
};

template <std::size_t Stride>
class SparseKernel final : public Kernel {
 public:
  SparseKernel(Mat matrix, const SparseView& view, GhostExchange exchange, SparseSchedule schedule)
      : Kernel(matrix),
        columns_(column_layout(matrix).local_size()),
        exchange_(std::move(exchange)),
        schedule_(std::move(schedule)),
        own_(view.own, view.rows, columns_),
        ghost_(view.ghost, view.rows, view.ghost_columns.size()),
        ghost_values_(view.ghost_columns.size()),
        ghost_sums_(view.ghost_columns.size()),
        returned_(comm_of(matrix).size() > 1 ? columns_ : 0, 0),
        partial_(schedule_.boundary.size()) {}

  // Half of the work on this rank's own columns hides each of the two exchanges.
  void both(std::span<const double> u, std::span<const double> v, Sink rows,
            Sink columns) override {
    const std::vector<RowRange>& boundary = schedule_.boundary;
    const std::size_t half = boundary.size() / 2;
    const auto start = [&](const Block<Stride>& block, std::size_t k) {
      block.template pass<true, true>(boundary[k], u, cleared(partial_[k], boundary[k]));
    };
    const auto complete = [&](const Block<Stride>& block, std::size_t k) {
      const auto sums = std::span(partial_[k]).first(boundary[k].count);
      block.template pass<true, true>(boundary[k], u, sums);
      rows(boundary[k].first, sums);
    };
    const auto interior = [&](RowRange chunk) {
      const std::span<double> sums = cleared(scratch_, chunk);
      own_.template pass<true, true>(chunk, u, sums);
      rows(chunk.first, sums);
    };

    begin_fetch(v);
    run_interior(0, schedule_.interior.size() / 2, interior, columns);
    for (std::size_t k = 0; k < half; ++k) start(own_, k);
    end_fetch(v);
    for (std::size_t k = 0; k < half; ++k) complete(ghost_, k);
    for (std::size_t k = half; k < boundary.size(); ++k) start(ghost_, k);
    begin_return();
    for (std::size_t k = half; k < boundary.size(); ++k) complete(own_, k);
    run_interior(schedule_.interior.size() / 2, schedule_.interior.size(), interior, columns);
    finish(columns);
  }

  // Each chunk is read twice, the second time from cache. Only interior chunks hide the exchanges.
  void rows_first(std::span<const double> u, std::span<const double> v, Sink rows,
                  Sink columns) override {
    const auto visit = [&](RowRange chunk, bool has_ghosts) {
      const std::span<double> sums = cleared(scratch_, chunk);
      own_.template pass<true, false>(chunk, u, sums);
      if (has_ghosts) ghost_.template pass<true, false>(chunk, u, sums);
      rows(chunk.first, sums);
      own_.template pass<false, true>(chunk, u, sums);
      if (has_ghosts) ghost_.template pass<false, true>(chunk, u, sums);
    };
    const auto interior = [&](RowRange chunk) { visit(chunk, false); };

    begin_fetch(v);
    run_interior(0, schedule_.interior.size() / 2, interior, columns);
    end_fetch(v);
    for (const RowRange chunk : schedule_.boundary) visit(chunk, true);
    begin_return();
    run_interior(schedule_.interior.size() / 2, schedule_.interior.size(), interior, columns);
    finish(columns);
  }

 private:
  using ChunkSums = std::array<double, SparseSchedule::chunk_rows>;
  static_assert(SparseSchedule::block_columns <= SparseSchedule::chunk_rows);

  static std::span<double> cleared(ChunkSums& buffer, RowRange chunk) {
    std::fill_n(buffer.begin(), chunk.count, 0);
    return {buffer.data(), chunk.count};
  }

  void begin_fetch(std::span<const double> v) {
    exchange_.begin_fetch(v, ghost_values_);
    own_.load(v);
    next_block_ = 0;
  }

  void end_fetch(std::span<const double> v) {
    exchange_.end_fetch(v, ghost_values_);
    ghost_.load(ghost_values_);
  }

  void begin_return() {
    ghost_.take_sums(0, ghost_sums_);
    exchange_.begin_return(ghost_sums_, returned_);
  }

  template <class Visit>
  void run_interior(std::size_t from, std::size_t to, const Visit& visit, Sink columns) {
    for (std::size_t k = from; k < to; ++k) {
      visit(schedule_.interior[k].rows);
      for (; next_block_ < schedule_.interior[k].finished_blocks; ++next_block_) {
        if (!schedule_.is_late[next_block_]) finish_block(next_block_, columns);
      }
    }
  }

  void finish(Sink columns) {
    exchange_.end_return(ghost_sums_, returned_);
    for (std::size_t block = 0; block < schedule_.is_late.size(); ++block) {
      if (block >= next_block_ || schedule_.is_late[block]) finish_block(block, columns);
    }
  }

  void finish_block(std::size_t block, Sink columns) {
    const std::size_t first = block * SparseSchedule::block_columns;
    const std::span sums(scratch_.data(),
                         std::min(SparseSchedule::block_columns, columns_ - first));
    own_.take_sums(first, sums);
    if (schedule_.is_late[block]) {
      for (std::size_t j = 0; j < sums.size(); ++j)
        sums[j] += std::exchange(returned_[first + j], 0);
    }
    columns(first, sums);
  }

  std::size_t columns_;
  GhostExchange exchange_;
  SparseSchedule schedule_;
  Block<Stride> own_;
  Block<Stride> ghost_;
  std::vector<double> ghost_values_;
  std::vector<double> ghost_sums_;
  std::vector<double> returned_;    // other ranks' sums for this rank's columns
  std::vector<ChunkSums> partial_;  // a boundary chunk's row sums between its two blocks
  ChunkSums scratch_{};
  std::size_t next_block_ = 0;
};

}  // namespace

std::unique_ptr<Kernel> make_sparse_kernel(Mat matrix) {
  const SparseView view = sparse_view(matrix);
  const Layout columns = column_layout(matrix);
  GhostExchange exchange(columns, view.ghost_columns);
  SparseSchedule schedule(view, columns.local_size(), exchange);
  if (schedule.is_scattered) {
    return std::make_unique<SparseKernel<2>>(matrix, view, std::move(exchange),
                                             std::move(schedule));
  }
  return std::make_unique<SparseKernel<1>>(matrix, view, std::move(exchange), std::move(schedule));
}

}  // namespace saddle
