#include "matrix/curvature.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/lanczos.hpp"
#include "linalg/vectors.hpp"
#include "matrix/local_matrix.hpp"
#include "matrix/redistribution.hpp"
#include "parallel/fail.hpp"

namespace saddle {

Curvature::Curvature(Mat matrix) {
  const Layout layout = row_layout(matrix);
  const Comm& comm = layout.comm();
  std::vector<double> diagonal(layout.local_size(), 0);
  bool is_diagonal = storage_of(matrix) != Storage::Other;
  if (is_diagonal) {
    for_each_nonzero(matrix, [&](std::size_t i, Index j, double value) {
      if (layout.global(i) == j) {
        diagonal[i] = value;
      } else {
        is_diagonal = false;
      }
    });
  }
  if (!comm.all(is_diagonal)) {
    kernel_ = std::make_unique<Kernel>(matrix);
    return;
  }
  const auto [least, most] = range_of(comm, diagonal);
  if (least == most) multiple_ = least;
  if (least < most) *this = Curvature(std::move(diagonal));
}

std::vector<double> Curvature::whole_diagonal(const Layout& layout) const {
  if (kernel_) return diagonal_of(matrix());
  return is_diagonal_ ? diagonal_ : std::vector<double>(layout.local_size(), multiple_);
}

void Curvature::multiply(std::span<const double> in, std::span<double> out) const {
  if (kernel_) return kernel_->multiply(in, out);
  for (std::size_t i = 0; i < in.size(); ++i) out[i] = (*this)[i] * in[i];
}

void Curvature::tune() {
  if (kernel_ && !std::exchange(is_tuned_, true)) kernel_ = make_kernel(matrix());
}

Curvature Curvature::moved(const Redistribution& move) const {
  if (kernel_) return Curvature(move.matrix(matrix(), move).get());
  return is_diagonal_ ? Curvature(move.forward(diagonal_)) : *this;
}

Curvature Curvature::scaled(std::span<const double> d) const {
  if (kernel_) return Curvature(scaled_copy(matrix(), 1, d, d).get());
  if (is_zero()) return *this;
  std::vector<double> diagonal(d.size());
  for (std::size_t i = 0; i < d.size(); ++i) diagonal[i] = (*this)[i] * square(d[i]);
  return Curvature(std::move(diagonal));
}

double Curvature::least_eigenvalue(const Layout& layout) const {
  const Comm& comm = layout.comm();
  if (is_multiple()) return multiple_;
  if (is_diagonal_) return range_of(comm, diagonal_).least;

  std::vector<double> start(layout.local_size());
  std::vector<double> product(start.size());
  fill_random(layout, 0, start);
  multiply(start, product);
  const double typical = norm(comm, product) / norm(comm, start);
  const auto negated = [&](std::span<const double> in, std::span<double> out) {
    multiply(in, out);
    scale(out, -1);
  };
  const EigenvalueEstimate top = largest_eigenvalue(comm, negated, std::move(start), 1e-4, 150);
  // Files round their entries, which can push a zero eigenvalue a little below zero.
  if (top.value > 1e-7 * typical) return -top.value;
  const double least = -upper_bound(top);
  return least > 1e-10 * typical ? least : 0;
}

// Compares M r with M^T r for a random r, row by row against the size of that row's terms. So an
// asymmetry among small entries is not lost beside large ones, and no transpose is formed.
std::optional<Index> unsymmetric_row(Mat matrix) {
  if (storage_of(matrix) == Storage::Other)
    return std::nullopt;  // a shell need not offer its transpose
  const Layout layout = row_layout(matrix);
  std::vector<double> probe(layout.local_size());
  std::vector<double> forward(probe.size());
  std::vector<double> backward(probe.size());
  std::vector<double> row_size(probe.size(), 0);
  fill_random(layout, 0, probe);
  Kernel products(matrix);
  products.multiply(probe, forward);
  products.multiply_transpose(probe, backward);
  for_each_nonzero(matrix, [&](std::size_t i, Index, double v) { row_size[i] += std::abs(v); });
  std::size_t i = 0;
  while (i < probe.size() && std::abs(forward[i] - backward[i]) <= 1e-11 * row_size[i]) ++i;
  const double row =
      layout.comm().min(i < probe.size() ? static_cast<double>(layout.global(i)) : infinity);
  return row < infinity ? std::optional(static_cast<Index>(row)) : std::nullopt;
}

void require_symmetric(Mat matrix, std::string_view name) {
  if (const std::optional<Index> row = unsymmetric_row(matrix)) {
    reject(
        "{} is not symmetric: row {} differs from column {}. If it holds one triangle, store "
        "both, or mark a Matrix Market file as symmetric",
        name, *row + 1, *row + 1);
  }
}

}  // namespace saddle
