#pragma once

#include <algorithm>

#include "linalg/local_matrix.hpp"
#include "linalg/simd.hpp"

namespace saddle {

/// The column side of a pass: v[j * Stride] is read and sums[j * Stride] is added to. With a stride
/// of 2 they are interleaved, so that a scattered entry misses the cache once, not twice.
template <std::size_t Stride>
struct ColumnSide {
  const double* v;
  double* sums;
};

/// Consecutive rows of a CSR block. `u` and `row_sums` below count from the first of them.
struct RowRange {
  std::size_t first;
  std::size_t count;
};

/// row_sums += M v and column sums += M^T u, or either one alone. 12 bytes move an entry.
/// `last_entry` bounds the prefetch.
template <bool Rows, bool Columns, std::size_t Stride>
SADDLE_SIMD_CLONES void pass_csr(const CsrView& block, RowRange rows, PetscInt last_entry,
                                 const double* u, double* row_sums, ColumnSide<Stride> side) {
  constexpr PetscInt prefetch_distance = 24;
  const PetscInt* starts = block.starts + rows.first;
  const PetscInt* columns = block.columns;
  const double* values = block.values;
  for (std::size_t i = 0; i < rows.count; ++i) {
    const double weight = Columns ? u[i] : 0;
    if (!Rows && weight == 0) continue;
    double sum = 0;
    for (std::ptrdiff_t k = starts[i], end = starts[i + 1]; k < end; ++k) {
      if constexpr (Stride == 2) {
        const auto ahead = std::min<std::ptrdiff_t>(k + prefetch_distance, last_entry);
        __builtin_prefetch(side.v + Stride * columns[ahead]);
      }
      const std::size_t j = Stride * columns[k];
      const double value = values[k];
      if constexpr (Rows) sum += value * side.v[j];
      if constexpr (Columns) side.sums[j] += value * weight;
    }
    if constexpr (Rows) row_sums[i] += sum;
  }
}

}  // namespace saddle
