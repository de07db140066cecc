// The points p of the simplex with |p - 1/n|_1 / 2 <= R: a mass of at most R moves.

#include <algorithm>

#include "linalg/root.hpp"
#include "linalg/vectors.hpp"
#include "matrix/redistribution.hpp"
#include "sets/simplex.hpp"
#include "sets/table.hpp"

namespace saddle {
namespace {

class TvProjection final : public Block {
 public:
  TvProjection(const Layout& layout, double radius)
      : Block(layout),
        uniform_(1 / static_cast<double>(layout.size())),
        radius_(std::min(radius, 1.0)),
        simplex_(layout),
        gains_(layout, radius),
        trial_(layout.local_size()) {}

  // If the radius binds, the entries that gain and those that lose have a threshold each.
  void prox(std::span<double> values, std::size_t /*first*/, double /*step*/) const override {
    if (radius_ == 0) {
      std::ranges::fill(values, uniform_);
      return;
    }
    std::ranges::copy(values, trial_.begin());
    simplex_.prox(trial_, 0, 0);
    double moved = 0;
    for (const double p : trial_) moved += std::max(p - uniform_, 0.0);
    if (comm().sum(moved) <= radius_) {
      std::ranges::copy(trial_, values.begin());
      return;
    }

    std::ranges::copy(values, trial_.begin());
    gains_.prox(trial_, 0, 0);
    const auto [least, most] = range_of(comm(), values);
    const auto lost_mass = [&](double level) {
      std::array<double, 2> sums{};
      auto& [lost, losing_entries] = sums;
      for (const double v : values) {
        lost += std::clamp(level - v, 0.0, uniform_);
        losing_entries += level > v && level - v < uniform_ ? 1 : 0;
      }
      comm().sum_in_place(sums);
      return Tangent{lost - radius_, losing_entries};
    };
    level_ = find_root(lost_mass, level_, least, most + uniform_, 1e-15);
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = uniform_ + trial_[i] - std::clamp(level_ - values[i], 0.0, uniform_);
    }
  }

  // The best p moves the mass R from the entries below the R-quantile to the largest one.
  double support(std::span<const double> v) const override {
    const auto [least, most] = range_of(comm(), v);
    const auto share_below = [&](double level) {
      const auto count = std::ranges::count_if(v, [&](double entry) { return entry < level; });
      return Tangent{uniform_ * comm().sum(static_cast<double>(count)) - radius_, 0};
    };
    const double level = find_root(share_below, most, least, most, 0);
    double raised = 0;
    for (const double entry : v) raised += std::max(entry, level);
    return uniform_ * comm().sum(raised) + radius_ * (most - level);
  }

  bool is_bounded() const override { return true; }

  std::span<double> hints() const override { return {&level_, 1}; }

  BlockPointer moved(const Redistribution& move) const override {
    return std::make_shared<TvProjection>(move.layout(), radius_);
  }

  void describe(Checksum& checksum) const override { checksum.add("tv", radius_); }

 private:
  double uniform_;
  double radius_;
  WeightedSimplex simplex_;
  WeightedSimplex gains_;
  mutable std::vector<double> trial_;
  mutable double level_ = 0;
};

}  // namespace

BlockPointer make_block(const TvBall& ball, const SetPlace& place) {
  return std::make_shared<TvProjection>(place.nonempty(), place.radius(ball.radius));
}

}  // namespace saddle
