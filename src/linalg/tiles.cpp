#include "linalg/tiles.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "parallel/memory.hpp"

namespace saddle {

TiledBlock::TiledBlock(const CsrView& block, std::span<const RowRange> chunks, bool is_interleaved)
    : is_interleaved_(is_interleaved) {
  if (block.starts == nullptr || chunks.empty()) return;
  // Pages that stay untouched cost nothing, and growing would hold two copies for a moment.
  const auto entries =
      static_cast<std::size_t>(block.starts[chunks.back().first + chunks.back().count]);
  reserve_in_huge_pages(values_, entries + entries / 2);
  reserve_in_huge_pages(near_columns_, entries);
  reserve_in_huge_pages(far_columns_, entries + prefetch_distance);
  for (const RowRange rows : chunks) {
    if (is_interleaved || !add_diagonals(block, rows)) add_sorted_rows(block, rows);
  }
  far_columns_.resize(far_columns_.size() + prefetch_distance, 0);
}

bool TiledBlock::add_diagonals(const CsrView& block, RowRange rows) {
  struct Extent {
    Index offset;
    std::size_t first_row;
    std::size_t last_row;
    std::size_t position = 0;
  };
  const PetscInt* starts = block.starts + rows.first;
  const auto entries = static_cast<std::size_t>(starts[rows.count] - starts[0]);
  const std::size_t most_cells = entries + entries / 2;
  if (rows.count < 32) return false;

  // A row's columns ascend, so it merges with the sorted diagonals in one sweep.
  std::vector<Extent> extents;
  for (std::size_t i = 0; i < rows.count; ++i) {
    std::size_t d = 0;
    for (PetscInt k = starts[i]; k < starts[i + 1]; ++k) {
      const Index offset = block.columns[k] - static_cast<Index>(i);
      while (d < extents.size() && extents[d].offset < offset) ++d;
      if (d == extents.size() || extents[d].offset != offset) {
        if (extents.size() * rows.count > 2 * most_cells) return false;
        extents.insert(extents.begin() + static_cast<Index>(d), {offset, i, i});
      }
      extents[d].last_row = i;
    }
  }
  std::size_t cells = 0;
  for (Extent& extent : extents) {
    extent.position = values_.size() + cells;
    cells += extent.last_row + 1 - extent.first_row;
  }
  if (cells > most_cells) return false;

  tiles_.push_back({.format = Format::Diagonals,
                    .row_count = rows.count,
                    .values = values_.size(),
                    .first_part = diagonals_.size(),
                    .parts = extents.size()});
  for (const auto& [offset, first_row, last_row, position] : extents) {
    diagonals_.push_back({first_row, first_row + offset, last_row + 1 - first_row});
  }
  values_.resize(values_.size() + cells, 0);
  for (std::size_t i = 0; i < rows.count; ++i) {
    auto extent = extents.begin();
    for (PetscInt k = starts[i]; k < starts[i + 1]; ++k) {
      while (extent->offset < block.columns[k] - static_cast<Index>(i)) ++extent;
      values_[extent->position + i - extent->first_row] = block.values[k];
    }
  }
  return true;
}

void TiledBlock::add_sorted_rows(const CsrView& block, RowRange rows) {
  const PetscInt* starts = block.starts + rows.first;
  const auto length = [&](std::size_t i) {
    return static_cast<std::uint32_t>(starts[i + 1] - starts[i]);
  };
  std::vector<std::uint64_t> order;  // length, then row
  PetscInt lowest = std::numeric_limits<PetscInt>::max();
  PetscInt highest = 0;
  for (std::size_t i = 0; i < rows.count; ++i) {
    if (length(i) == 0) continue;
    order.push_back(std::uint64_t{length(i)} << 16U | i);
    lowest = std::min(lowest, block.columns[starts[i]]);
    highest = std::max(highest, block.columns[starts[i + 1] - 1]);
  }
  if (!std::ranges::is_sorted(order)) std::ranges::sort(order);

  const bool is_near =
      !is_interleaved_ && highest - lowest <= std::numeric_limits<std::uint16_t>::max();
  Tile tile{.format = is_near ? Format::NearColumns : Format::FarColumns,
            .row_count = rows.count,
            .first_column = is_near && !order.empty() ? static_cast<std::size_t>(lowest) : 0,
            .values = values_.size(),
            .columns = is_near ? near_columns_.size() : far_columns_.size(),
            .rows = rows_.size(),
            .first_part = runs_.size()};
  const auto entries = static_cast<std::size_t>(starts[rows.count] - starts[0]);
  values_.resize(tile.values + entries);
  const auto copy_rows = [&](auto& columns) {
    columns.resize(tile.columns + entries);
    std::size_t copied = 0;
    for (const std::uint64_t key : order) {
      const auto i = static_cast<std::uint16_t>(key);
      if (runs_.size() == tile.first_part || runs_.back().length != length(i))
        runs_.push_back({length(i), 0});
      ++runs_.back().rows;
      rows_.push_back(i);
      for (PetscInt k = starts[i]; k < starts[i + 1]; ++k, ++copied) {
        values_[tile.values + copied] = block.values[k];
        columns[tile.columns + copied] =
            block.columns[k] - static_cast<PetscInt>(tile.first_column);
      }
    }
  };
  if (is_near) {
    copy_rows(near_columns_);
  } else {
    copy_rows(far_columns_);
  }
  tile.parts = runs_.size() - tile.first_part;
  tiles_.push_back(tile);
}

}  // namespace saddle
