#include "kinds/features.hpp"

#include <numeric>

#include "linalg/lanczos.hpp"
#include "linalg/vectors.hpp"

namespace saddle {

Features::Features(const Dataset& data, std::vector<double> targets)
    : matrix_(share(data.features)),
      space_{column_layout(matrix_), row_layout(matrix_)},
      targets_(std::move(targets)),
      has_intercept_(data.has_intercept) {}

ColumnSize Features::size_of(std::span<const double> per_sample) const {
  const Comm comm = space_.x.comm();
  std::vector<double> centred(per_sample.begin(), per_sample.end());
  const double mean =
      has_intercept_ ? comm.sum(std::accumulate(centred.begin(), centred.end(), 0.0)) / samples()
                     : 0;
  for (double& value : centred) value -= mean;
  return {mean, norm(comm, centred) / std::sqrt(samples())};
}

// A column's product with a centred random vector measures its spread, without the cancellation of
// a sum of squares, and for a shell too.
std::span<const ColumnSize> Features::columns() {
  if (columns_) return *columns_;
  constexpr int probes = 4;
  const Layout& rows = space_.y;
  const double n = samples();
  Kernel products(matrix_);
  std::vector<double> probe(rows.local_size(), 1 / n);
  std::vector<double> sums(space_.x.local_size(), 0);
  if (has_intercept_) products.multiply_transpose(probe, sums);
  std::vector<ColumnSize> sizes;
  sizes.reserve(sums.size());
  for (const double mean : sums) sizes.push_back({mean, 0});
  for (int stream = 0; stream < probes; ++stream) {
    fill_random(rows, stream, probe);
    const ColumnSize of_probe = size_of(probe);
    if (of_probe.spread == 0) continue;
    for (double& value : probe) value = (value - of_probe.mean) / of_probe.spread;
    products.multiply_transpose(probe, sums);
    for (std::size_t j = 0; j < sums.size(); ++j)
      sizes[j].spread = std::hypot(sizes[j].spread, sums[j] / std::sqrt(probes * n));
  }
  for (ColumnSize& size : sizes) {
    if (size.spread <= sum_rounding * std::abs(size.mean)) size.spread = 0;
  }
  return columns_.emplace(std::move(sizes));
}

double Features::prediction_rounding(std::span<const double> x) {
  // Weights that have run away along collinear columns must not excuse their own errors.
  constexpr double most_growth = 1e10;
  const std::span<const ColumnSize> sizes = columns();
  std::vector<double> terms(x.size());
  for (std::size_t j = 0; j < x.size(); ++j) terms[j] = sizes[j].whole() * x[j];
  const double of_targets = size_of(targets_).whole();
  const double of_terms = std::min(norm(space_.x.comm(), terms), most_growth * of_targets);
  return short_sum_rounding * (of_terms + of_targets);
}

}  // namespace saddle
