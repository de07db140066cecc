#pragma once

#include <cstddef>

namespace saddle {

/// Part of a column-major array.
template <class Number>
struct Columns {
  Number* values;
  std::size_t stride;

  Number* operator[](std::size_t column) const { return values + column * stride; }
  Columns from(std::size_t row, std::size_t column) const {
    return {(*this)[column] + row, stride};
  }
  Columns<const Number> read_only() const { return {values, stride}; }
};

/// A product has `rows` x `columns` entries, and each sums `depth` terms.
struct ProductShape {
  std::size_t rows;
  std::size_t columns;
  std::size_t depth;
};

// These run on the BLAS that PETSc was built with.

/// out = kept * out + a b
void multiply_blocks(ProductShape shape, Columns<const double> a, Columns<const double> b,
                     double kept, Columns<double> out);

/// out = a^T b
void multiply_transposed_blocks(ProductShape shape, Columns<const double> a,
                                Columns<const double> b, Columns<double> out);

}  // namespace saddle
