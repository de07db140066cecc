#include "factor/panel.hpp"

#include <algorithm>
#include <array>

#include "linalg/simd.hpp"

namespace saddle {
namespace {

double* room(std::vector<double>& scratch, std::size_t size) {
  if (scratch.size() < size) scratch.resize(size);
  return scratch.data();
}

/// out = kept * out - L D L^T, over the columns first..first+depth-1 of L and its rows from `top`.
void subtract_square(Columns<double> panel, std::size_t top, std::size_t first, ProductShape shape,
                     double kept, Columns<double> out, std::vector<double>& scratch) {
  const Columns<double> weighted{room(scratch, shape.depth * shape.columns), shape.depth};
  for (std::size_t c = 0; c < shape.depth; ++c) {
    const double* column = panel[first + c];
    for (std::size_t j = 0; j < shape.columns; ++j)
      weighted[j][c] = -column[first + c] * column[top + j];
  }
  multiply_blocks(shape, panel.from(top, first).read_only(), weighted.read_only(), kept, out);
}

// For a few columns, one pass that sums and scatters beats the BLAS and a second pass.
template <std::size_t Width>
void update_directly(const Panel& panel, std::size_t begin, ProductShape shape,
                     const PetscInt* targets, Columns<double> target) {
  const Columns<double> rest = panel.columns.from(begin, 0);
  for (std::size_t j = 0; j < shape.columns; ++j) {
    double* out = target[targets[j]];
    std::array<double, Width> weights{};
    for (std::size_t c = 0; c < Width; ++c) weights[c] = panel.columns[c][c] * rest[c][j];
    for (std::size_t i = j; i < shape.rows; ++i) {
      double sum = weights[0] * rest[0][i];
      for (std::size_t c = 1; c < Width; ++c) sum += weights[c] * rest[c][i];
      out[targets[i]] -= sum;
    }
  }
}

constexpr std::array direct_updates{update_directly<1>, update_directly<2>, update_directly<3>};

SADDLE_SIMD_CLONES void factor_narrow(const Panel& panel, std::size_t begin, std::size_t end,
                                      std::span<const double> least_pivots) {
  const std::size_t height = panel.rows.size();
  for (std::size_t j = begin; j < end; ++j) {
    double* column = panel.columns[j];
    for (std::size_t c = begin; c < j; ++c) {
      const double* earlier = panel.columns[c];
      const double weight = earlier[c] * earlier[j];
#pragma omp simd
      for (std::size_t i = j; i < height; ++i) column[i] -= weight * earlier[i];
    }
    const double least = least_pivots[j];
    if (least != 0 && column[j] / least < 1) {
      column[j] = least * std::max(1.0, -column[j] / least);
    }
    const double inverse = 1 / column[j];
#pragma omp simd
    for (std::size_t i = j + 1; i < height; ++i) column[i] *= inverse;
  }
}

SADDLE_SIMD_CLONES void eliminate(const Panel& panel, double* local) {
  const std::size_t height = panel.rows.size();
  for (std::size_t c = 0; c < panel.width; ++c) {
    const double* column = panel.columns[c];
    const double value = local[c];
#pragma omp simd
    for (std::size_t i = c + 1; i < height; ++i) local[i] -= value * column[i];
    local[c] = value / column[c];
  }
}

SADDLE_SIMD_CLONES void substitute(const Panel& panel, double* local) {
  const std::size_t height = panel.rows.size();
  for (std::size_t c = panel.width; c-- > 0;) {
    const double* column = panel.columns[c];
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t i = c + 1; i < height; ++i) sum += column[i] * local[i];
    local[c] -= sum;
  }
}

}  // namespace

void Panel::update(std::size_t begin, std::size_t end, const Panel& target,
                   std::span<const PetscInt> row_in_target, Scratch& scratch) const {
  const ProductShape shape{rows.size() - begin, end - begin, width};
  const bool is_narrow = width <= direct_updates.size();
  if (!is_narrow && shape.rows == target.rows.size()) {  // the same rows: nothing to scatter
    return subtract_square(columns, begin, 0, shape, 1, target.columns, scratch.weighted);
  }
  if (scratch.targets.size() < shape.rows) scratch.targets.resize(shape.rows);
  PetscInt* targets = scratch.targets.data();
  for (std::size_t i = 0; i < shape.rows; ++i) targets[i] = row_in_target[rows[begin + i]];

  if (is_narrow) return direct_updates[width - 1](*this, begin, shape, targets, target.columns);
  const Columns<double> product{room(scratch.product, shape.rows * shape.columns), shape.rows};
  subtract_square(columns, begin, 0, shape, 0, product, scratch.weighted);
  for (std::size_t j = 0; j < shape.columns; ++j) {
    double* out = target.columns[targets[j]];
    for (std::size_t i = j; i < shape.rows; ++i) out[targets[i]] += product[j][i];
  }
}

// Recursive halving, unrolled: after 2^k strips, those update the next 2^k in one product.
void Panel::factor(std::span<const double> least_pivots, Scratch& scratch) const {
  constexpr std::size_t strip = 4;
  for (std::size_t begin = 0; begin < width; begin += strip) {
    if (begin > 0) {
      const std::size_t depth = begin & -begin;
      subtract_square(columns, begin, begin - depth,
                      {rows.size() - begin, std::min(depth, width - begin), depth}, 1,
                      columns.from(begin, begin), scratch.weighted);
    }
    factor_narrow(*this, begin, std::min(begin + strip, width), least_pivots);
  }
}

void Panel::forward(std::span<double> x, std::span<double> scratch) const {
  if (width == 1) {
    const double value = x[rows[0]];
    for (std::size_t i = 1; i < rows.size(); ++i) x[rows[i]] -= value * columns[0][i];
    x[rows[0]] = value / columns[0][0];
    return;
  }
  for (std::size_t i = 0; i < rows.size(); ++i) scratch[i] = x[rows[i]];
  eliminate(*this, scratch.data());
  for (std::size_t i = 0; i < rows.size(); ++i) x[rows[i]] = scratch[i];
}

void Panel::backward(std::span<double> x, std::span<double> scratch) const {
  if (width == 1) {
    double sum = 0;
    for (std::size_t i = 1; i < rows.size(); ++i) sum += columns[0][i] * x[rows[i]];
    x[rows[0]] -= sum;
    return;
  }
  for (std::size_t i = 0; i < rows.size(); ++i) scratch[i] = x[rows[i]];
  substitute(*this, scratch.data());
  std::copy_n(scratch.begin(), width, x.begin() + rows[0]);
}

}  // namespace saddle
