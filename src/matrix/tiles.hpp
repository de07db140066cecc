#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "matrix/local_matrix.hpp"
#include "parallel/memory.hpp"

namespace saddle {

struct RowRange {
  std::size_t first;
  std::size_t count;
};

/// Whether the rows' entries are all small whole numbers, as those of networks and graphs are.
bool fits_in_bytes(const CsrView& block, RowRange rows);

/// What a pass over one tile reads and adds to. The row side counts from the tile's first row.
struct TileOperands {
  const double* u;   ///< Null leaves M^T u out.
  double* row_sums;  ///< Null leaves M v out.
  const double* v;
  double* column_sums;
};

/// A CSR block, cut into tiles of consecutive rows. Each has the layout that suits it:
///   diagonals, where a few of them hold its entries: no indices, and SIMD. 8 bytes an entry.
///   rows sorted by length, where its columns lie within 65536 of each other: the loops' ends are
///   predictable, and the indices short. 10 bytes an entry, or 3 if its values fit in bytes.
///   otherwise the block's own arrays, since the time then goes to the columns and a copy would
///   gain nothing.
class TiledBlock {
 public:
  /// With `is_interleaved`, v and the column sums alternate in one array, so that a scattered entry
  /// misses the cache once and not twice.
  TiledBlock(const CsrView& block, std::span<const RowRange> chunks, bool is_interleaved);

  void pass(std::size_t chunk, const TileOperands& operands) const;

  struct Diagonal {
    std::size_t first_row;
    std::size_t first_column;
    std::size_t length;
  };

  struct Run {
    std::uint32_t length;
    std::uint32_t rows;
  };

 private:
  enum class Format { Diagonals, NearColumns, NearBytes, FarColumns };

  /// Positions in the pools below, or in the block's arrays.
  struct Tile {
    Format format;
    std::size_t row_count;
    std::size_t first_column = 0;
    std::size_t values = 0;
    std::size_t columns = 0;
    std::size_t rows = 0;
    std::size_t first_part = 0;  // diagonals or runs
    std::size_t parts = 0;
  };

  bool add_diagonals(const CsrView& block, RowRange rows);
  bool add_sorted_rows(const CsrView& block, RowRange rows);
  void add_row(const Tile& tile, std::size_t row, PetscInt length);

  CsrView block_;
  std::size_t entries_ = 0;
  bool is_interleaved_;
  std::vector<Tile> tiles_;
  std::vector<Diagonal> diagonals_;
  std::vector<Run> runs_;
  std::vector<std::uint16_t> rows_;
  LongVector<std::uint16_t> near_columns_;
  LongVector<double> values_;
  LongVector<std::int8_t> bytes_;
};

}  // namespace saddle
