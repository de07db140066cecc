#include "sets/simplex.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/redistribution.hpp"
#include "linalg/simd.hpp"
#include "linalg/vectors.hpp"

namespace saddle {
namespace {

/// Over the entries with v > threshold w: their count, w'v and w'w.
SADDLE_SIMD_CLONES std::array<double, 3> support_sums(std::span<const double> v,
                                                      std::span<const double> w, double threshold) {
  double count = 0;
  double mass = 0;
  double weight = 0;
#pragma omp simd reduction(+ : count, mass, weight)
  for (std::size_t i = 0; i < v.size(); ++i) {
    const double inside = v[i] > threshold * w[i] ? 1 : 0;
    count += inside;
    mass += inside * w[i] * v[i];
    weight += inside * w[i] * w[i];
  }
  return {count, mass, weight};
}

}  // namespace

// The result is max(v - t w, 0) for the t that gives the right total. The total is convex and
// piecewise linear in t, so Newton's method ends exactly, when the support stops shrinking.
void SimplexProjection::project_once(std::span<double> values) const {
  std::array<double, 3> sums = comm_.sum(support_sums(values, weights_, threshold_));
  if (!(sums[0] > 0)) sums = comm_.sum(support_sums(values, weights_, -infinity));
  for (bool is_first = true;; is_first = false) {
    threshold_ = (sums[1] - total_) / sums[2];
    const double count = sums[0];
    sums = comm_.sum(support_sums(values, weights_, threshold_));
    if (!(sums[0] > 0) || sums[0] == count || (sums[0] > count && !is_first)) break;
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = std::max(values[i] - threshold_ * weights_[i], 0.0);
  }
}

void SimplexProjection::apply(std::span<double> values, std::size_t /*first*/,
                              double /*step*/) const {
  // Far from the simplex, subtracting the threshold would cancel the digits that the total needs.
  // Shifting along w changes nothing else, so bring the largest ratio to 0 first.
  double largest = -infinity;
  for (std::size_t i = 0; i < values.size(); ++i)
    largest = std::max(largest, values[i] / weights_[i]);
  largest = comm_.max(largest);
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = values[i] / weights_[i] == largest ? 0 : values[i] - largest * weights_[i];
  }
  project_once(values);
}

std::shared_ptr<const Prox> SimplexProjection::scaled(std::span<const double> d) const {
  std::vector<double> weights = weights_;
  for (std::size_t i = 0; i < d.size(); ++i) weights[i] *= d[i];
  return std::make_shared<SimplexProjection>(comm_, std::move(weights), total_);
}

std::shared_ptr<const Prox> SimplexProjection::moved(const Redistribution& move) const {
  return std::make_shared<SimplexProjection>(comm_, move.forward(weights_), total_);
}

void SimplexProjection::describe(Checksum& checksum, const Layout& layout) const {
  checksum.add("simplex", layout, weights_);
}

}  // namespace saddle
