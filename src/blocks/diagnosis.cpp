#include "blocks/diagnosis.hpp"

#include <cmath>

#include "linalg/lanczos.hpp"
#include "linalg/size_histogram.hpp"
#include "linalg/vectors.hpp"

namespace saddle {
namespace {

constexpr double cancellation = 1e-4;  // files may round their entries to six digits

/// Counts the rows that sum to nothing.
double cancelling_rows(Mat matrix) {
  const SparseView view = sparse_view(matrix);
  double count = 0;
  for (std::size_t i = 0; i < view.rows; ++i) {
    double sum = 0;
    double terms = 0;
    view.for_each_in_row(i, [&](Index, double value) {
      sum += value;
      terms += std::abs(value);
    });
    if (std::abs(sum) < cancellation * terms) ++count;
  }
  return count;
}

/// Relative to the diagonal.
SizeHistogram row_sums(Mat matrix, std::span<const double> diagonal) {
  const SparseView view = sparse_view(matrix);
  SizeHistogram sums;
  for (std::size_t i = 0; i < view.rows; ++i) {
    double sum = 0;
    view.for_each_in_row(i, [&](Index, double value) { sum += value; });
    if (view.row_length(i) > 1) sums.add(std::max(sum / diagonal[i], sum_rounding));
  }
  return sums;
}

/// Of the matrix scaled to a unit diagonal. A few steps find about 0.03 for any elliptic one.
double least_ritz_value(Mat matrix, std::span<const double> diagonal) {
  constexpr int steps = 10;
  const Layout layout = row_layout(matrix);
  std::vector<double> scales;
  for (const double entry : diagonal) scales.push_back(1 / std::sqrt(entry));
  std::vector<double> start(scales.size());
  std::vector<double> scaled(scales.size());
  fill_random(layout, 0, start);
  Kernel kernel(matrix);
  const auto negated = [&](std::span<const double> in, std::span<double> out) {
    for (std::size_t i = 0; i < in.size(); ++i) scaled[i] = scales[i] * in[i];
    kernel.multiply(scaled, out);
    for (std::size_t i = 0; i < in.size(); ++i) out[i] *= -scales[i];
  };
  return -largest_eigenvalue(layout.comm(), negated, std::move(start), 0, steps).value;
}

}  // namespace

bool has_derivatives(AffineOperator& op, Player first, PerPlayer<double> shift) {
  constexpr double least_share = 0.15;
  const Curvature& other = op.curvature(opponent(first));
  Mat A = op.curvature(first).matrix();
  if (A == nullptr && other.matrix() == nullptr &&
      op.convexity()[opponent(first)] + shift[opponent(first)] > 0)
    return false;
  const double enough = least_share * static_cast<double>(op.space()[first].size());
  if (A != nullptr && op.comm().sum(cancelling_rows(A)) >= enough) return true;
  return op.comm().sum(cancelling_rows(op.coupling().rows_of(first))) >= enough;
}

Character character_of(Mat matrix) {
  constexpr double small_row_sum = 0.3;
  constexpr double elliptic = 0.08;
  const std::vector<double> diagonal = diagonal_of(matrix);
  const SizeHistogram sums = row_sums(matrix, diagonal);
  // Rows at a boundary have larger sums, and those of P2's vertices smaller ones.
  const double row_sum = sums.quantile(comm_of(matrix), 1.0 / 3);
  if (row_sum == infinity) return {};  // it is diagonal
  const auto rows = static_cast<double>(row_layout(matrix).size());
  if (sums.quantile(comm_of(matrix), 0.6) < small_row_sum)
    return {true, row_sum, 1 - comm_of(matrix).sum(cancelling_rows(matrix)) / rows};
  const double least = least_ritz_value(matrix, diagonal);
  // In a hierarchical basis the constant is not a vector of ones, and row sums say nothing.
  return {least < elliptic, row_sum < 2 * least ? row_sum : 0};
}

}  // namespace saddle
