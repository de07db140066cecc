// The inner loops of the sparse kernel. Each adds M v to the row sums, M^T u to the column sums, or
// both from one reading of M.

#include <algorithm>

#include "linalg/simd.hpp"
#include "linalg/tiles.hpp"

namespace saddle {
namespace {

template <bool Rows, bool Columns>
SADDLE_SIMD_CLONES void pass_diagonals(std::span<const TiledBlock::Diagonal> diagonals,
                                       const double* values, TileOperands at) {
  for (const auto [row, column, length] : diagonals) {
#pragma omp simd
    for (std::size_t k = 0; k < length; ++k) {
      if constexpr (Rows) at.row_sums[row + k] += values[k] * at.v[column + k];
      if constexpr (Columns) at.column_sums[column + k] += values[k] * at.u[row + k];
    }
    values += length;
  }
}

enum class Work { Rows, Columns, NonzeroColumns, Both };

template <class Column>
struct Cursor {
  const std::uint16_t* rows;
  const Column* columns;
  const double* values;
  std::size_t lookahead = 0;
};

/// Rows of one length, which is a constant unless `Length` is 0.
template <Work Wanted, std::size_t Stride, std::size_t Length, class Column>
void pass_run(TiledBlock::Run run, Cursor<Column> cursor, TileOperands at) {
  constexpr bool has_rows = Wanted == Work::Rows || Wanted == Work::Both;
  constexpr bool has_columns = Wanted != Work::Rows;
  const std::size_t length = Length != 0 ? Length : run.length;
  for (std::size_t r = 0; r < run.rows; ++r, cursor.columns += length, cursor.values += length) {
    const std::size_t i = cursor.rows[r];
    const double weight = has_columns ? at.u[i] : 0;
    if (Wanted == Work::NonzeroColumns && weight == 0) continue;
    const auto entry = [&](std::size_t k) {
      if constexpr (Stride == 2 && has_rows) {
        __builtin_prefetch(at.v + Stride * cursor.columns[k + cursor.lookahead]);
      }
      const std::size_t j = Stride * cursor.columns[k];
      const double value = cursor.values[k];
      const double product = has_rows ? value * at.v[j] : 0;
      if constexpr (has_columns) at.column_sums[j] += value * weight;
      return product;
    };
    double sum = entry(0);
    std::size_t k = 1;
    for (; k + 4 <= length; k += 4)
      sum += (entry(k) + entry(k + 1)) + (entry(k + 2) + entry(k + 3));
    for (; k < length; ++k) sum += entry(k);
    if constexpr (has_rows) at.row_sums[i] += sum;
  }
}

template <Work Wanted, std::size_t Stride, class Column>
void pass_runs(std::span<const TiledBlock::Run> runs, Cursor<Column> cursor, TileOperands at) {
  for (const TiledBlock::Run run : runs) {
    switch (run.length) {
      case 1:
        pass_run<Wanted, Stride, 1>(run, cursor, at);
        break;
      case 2:
        pass_run<Wanted, Stride, 2>(run, cursor, at);
        break;
      case 3:
        pass_run<Wanted, Stride, 3>(run, cursor, at);
        break;
      case 4:
        pass_run<Wanted, Stride, 4>(run, cursor, at);
        break;
      default:
        pass_run<Wanted, Stride, 0>(run, cursor, at);
    }
    const std::size_t entries = std::size_t{run.length} * run.rows;
    cursor = {cursor.rows + run.rows, cursor.columns + entries, cursor.values + entries,
              cursor.lookahead};
  }
}

// Skipping the zeros of u pays only where most are zero; otherwise the branch is a coin toss.
SADDLE_SIMD_CLONES bool is_mostly_zero(const double* u, std::size_t size) {
  double nonzeros = 0;
#pragma omp simd reduction(+ : nonzeros)
  for (std::size_t i = 0; i < size; ++i) nonzeros += u[i] != 0 ? 1 : 0;
  return 3 * nonzeros < static_cast<double>(size);
}

template <std::size_t Stride, class Column>
void pass_sorted_rows(std::span<const TiledBlock::Run> runs, Cursor<Column> cursor, TileOperands at,
                      std::size_t row_count) {
  if (at.u == nullptr) return pass_runs<Work::Rows, Stride>(runs, cursor, at);
  if (at.row_sums != nullptr) return pass_runs<Work::Both, Stride>(runs, cursor, at);
  if (is_mostly_zero(at.u, row_count))
    return pass_runs<Work::NonzeroColumns, Stride>(runs, cursor, at);
  pass_runs<Work::Columns, Stride>(runs, cursor, at);
}

}  // namespace

void TiledBlock::pass(std::size_t chunk, const TileOperands& operands) const {
  const Tile& tile = tiles_[chunk];
  if (tile.parts == 0) return;
  const double* values =
      (tile.format == Format::FarColumns ? block_.values : values_.data()) + tile.values;
  if (tile.format == Format::Diagonals) {
    const auto diagonals = std::span(diagonals_).subspan(tile.first_part, tile.parts);
    if (operands.u == nullptr) return pass_diagonals<true, false>(diagonals, values, operands);
    if (operands.row_sums == nullptr)
      return pass_diagonals<false, true>(diagonals, values, operands);
    return pass_diagonals<true, true>(diagonals, values, operands);
  }
  const auto runs = std::span(runs_).subspan(tile.first_part, tile.parts);
  if (tile.format == Format::NearColumns) {
    const TileOperands shifted{operands.u, operands.row_sums, operands.v + tile.first_column,
                               operands.column_sums + tile.first_column};
    const Cursor<std::uint16_t> cursor{&rows_[tile.rows], &near_columns_[tile.columns], values};
    return pass_sorted_rows<1>(runs, cursor, shifted, tile.row_count);
  }
  const Cursor<PetscInt> cursor{&rows_[tile.rows], block_.columns + tile.columns, values,
                                tile.may_prefetch ? prefetch_distance : 0};
  if (is_interleaved_) return pass_sorted_rows<2>(runs, cursor, operands, tile.row_count);
  pass_sorted_rows<1>(runs, cursor, operands, tile.row_count);
}

}  // namespace saddle
