#include "matrix/sparse_schedule.hpp"

#include <algorithm>

namespace saddle {
namespace {

constexpr PetscInt chunk_entries = 8192;

std::vector<RowRange> split_rows(const SparseView& matrix) {
  const auto entries_before = [&](std::size_t row) {
    return matrix.own.starts[row] + (matrix.ghost_columns.empty() ? 0 : matrix.ghost.starts[row]);
  };
  std::vector<RowRange> chunks;
  for (std::size_t first = 0, end = 0; first < matrix.rows; first = end) {
    const std::size_t limit = std::min(matrix.rows, first + SparseSchedule::chunk_rows);
    end = first + 1;
    while (end < limit && entries_before(end) - entries_before(first) < chunk_entries) ++end;
    chunks.push_back({first, end - first});
  }
  return chunks;
}

std::span<const PetscInt> columns_of(const CsrView& block, RowRange rows) {
  return {block.columns + block.starts[rows.first],
          block.columns + block.starts[rows.first + rows.count]};
}

// Plays the entries' columns through a direct-mapped model of an L2 cache.
bool misses_cache(const SparseView& matrix) {
  constexpr std::size_t cache_lines = 16384;
  constexpr PetscInt columns_a_line = 8;
  std::size_t misses = 0;
  std::size_t accesses = 0;
  for (const CsrView& block : {matrix.own, matrix.ghost}) {
    if (block.starts == nullptr) continue;
    std::vector<PetscInt> held(cache_lines, -1);
    for (const PetscInt column : columns_of(block, {0, matrix.rows})) {
      const PetscInt line = column / columns_a_line;
      if (std::exchange(held[line % cache_lines], line) != line) ++misses;
      ++accesses;
    }
  }
  return 4 * misses > accesses && misses > 4 * cache_lines;
}

}  // namespace

SparseSchedule::SparseSchedule(const SparseView& matrix, std::size_t columns,
                               const GhostExchange& exchange)
    : chunks(split_rows(matrix)),
      is_late((columns + block_columns - 1) / block_columns, false),
      is_scattered(misses_cache(matrix)) {
  std::vector<double> readers(columns, 0);
  exchange.give_back(std::vector<double>(matrix.ghost_columns.size(), 1), readers, MPI_SUM);
  for (std::size_t j = 0; j < columns; ++j) {
    if (readers[j] > 0) is_late[j / block_columns] = true;
  }

  for (std::size_t k = 0; k < chunks.size(); ++k) {
    const RowRange rows = chunks[k];
    if (matrix.ghost_columns.empty() || columns_of(matrix.ghost, rows).empty()) {
      interior.push_back({k, 0});
      continue;
    }
    boundary.push_back(k);
    for (const PetscInt column : columns_of(matrix.own, rows)) {
      is_late[column / block_columns] = true;
    }
  }

  std::size_t lowest_touched = is_late.size();
  for (auto chunk = interior.rbegin(); chunk != interior.rend(); ++chunk) {
    chunk->finished_blocks = lowest_touched;
    for (const PetscInt column : columns_of(matrix.own, chunks[chunk->chunk])) {
      const std::size_t block = column / block_columns;
      if (block < lowest_touched && !is_late[block]) lowest_touched = block;
    }
  }
}

}  // namespace saddle
