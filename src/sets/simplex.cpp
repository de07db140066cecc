// The projection onto a simplex by Michelot's method, which is Newton's on the threshold.

#include "sets/simplex.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/simd.hpp"
#include "linalg/vectors.hpp"
#include "matrix/redistribution.hpp"
#include "sets/table.hpp"

namespace saddle {
namespace {

/// Over the entries with v > threshold w.
struct SupportSums {
  double count;
  double mass;    ///< w'v
  double weight;  ///< w'w
};

SADDLE_SIMD_CLONES SupportSums support_sums(std::span<const double> v, std::span<const double> w,
                                            double threshold) {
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

WeightedSimplex::WeightedSimplex(const Layout& layout, double total, std::vector<double> weights)
    : Block(layout),
      orthant_(layout, [](std::size_t) { return Piece{.lower = 0}; }),
      weights_(std::move(weights)),
      total_(total) {
  weights_.resize(layout.local_size(), 1);
}

// The result is max(v - t w, 0) for the t that gives the right total. The total is convex and
// piecewise linear in t, so Newton's method ends exactly, when the support stops shrinking.
void WeightedSimplex::project_once(std::span<double> values) const {
  SupportSums sums = comm().sum_fields(support_sums(values, weights_, threshold_));
  if (!(sums.count > 0)) sums = comm().sum_fields(support_sums(values, weights_, -infinity));
  for (bool is_first = true;; is_first = false) {
    threshold_ = (sums.mass - total_) / sums.weight;
    const double count = sums.count;
    sums = comm().sum_fields(support_sums(values, weights_, threshold_));
    if (!(sums.count > 0) || sums.count == count || (sums.count > count && !is_first)) break;
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = std::max(values[i] - threshold_ * weights_[i], 0.0);
  }
}

double WeightedSimplex::largest_ratio(std::span<const double> v) const {
  double largest = -infinity;
  for (std::size_t i = 0; i < v.size(); ++i) largest = std::max(largest, v[i] / weights_[i]);
  return comm().max(largest);
}

double WeightedSimplex::support(std::span<const double> v) const {
  return total_ * largest_ratio(v);
}

std::optional<Barrier> WeightedSimplex::barrier() const {
  return total_ == 1 ? std::optional(Barrier{&orthant_, weights_}) : std::nullopt;
}

void WeightedSimplex::prox(std::span<double> values, std::size_t /*first*/, double /*step*/) const {
  // Far from the simplex, subtracting the threshold would cancel the digits that the total needs.
  // Shifting along w changes nothing else, so bring the largest ratio to 0 first.
  const double largest = largest_ratio(values);
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = values[i] / weights_[i] == largest ? 0 : values[i] - largest * weights_[i];
  }
  project_once(values);
}

BlockPointer WeightedSimplex::scaled(std::span<const double> d) const {
  std::vector<double> weights = weights_;
  for (std::size_t i = 0; i < d.size(); ++i) weights[i] *= d[i];
  return std::make_shared<WeightedSimplex>(layout(), total_, std::move(weights));
}

BlockPointer WeightedSimplex::moved(const Redistribution& move) const {
  return std::make_shared<WeightedSimplex>(move.layout(), total_, move.forward(weights_));
}

void WeightedSimplex::describe(Checksum& checksum) const {
  checksum.add("simplex", layout(), weights_);
}

BlockPointer make_block(const Simplex& /*set*/, const SetPlace& place) {
  return std::make_shared<WeightedSimplex>(place.nonempty());
}

}  // namespace saddle
