// The points p of the simplex with |p - 1/n|_1 / 2 <= R: a mass of at most R moves.

#include <algorithm>

#include "linalg/redistribution.hpp"
#include "linalg/root.hpp"
#include "linalg/vectors.hpp"
#include "sets/divergence_ball.hpp"
#include "sets/simplex.hpp"

namespace saddle {
namespace {

class TvProjection final : public DivergenceBall {
 public:
  TvProjection(const Layout& layout, double radius)
      : comm_(layout.comm()),
        uniform_(1 / static_cast<double>(layout.size())),
        radius_(std::min(radius, 1.0)),
        simplex_(comm_, std::vector<double>(layout.local_size(), 1)),
        gains_(comm_, std::vector<double>(layout.local_size(), 1), radius),
        trial_(layout.local_size()) {}

  // If the radius binds, the entries that gain and those that lose have a threshold each.
  void apply(std::span<double> values, std::size_t /*first*/, double /*step*/) const override {
    if (radius_ == 0) {
      std::ranges::fill(values, uniform_);
      return;
    }
    std::ranges::copy(values, trial_.begin());
    simplex_.apply(trial_, 0, 0);
    double moved = 0;
    for (const double p : trial_) moved += std::max(p - uniform_, 0.0);
    if (comm_.sum(moved) <= radius_) {
      std::ranges::copy(trial_, values.begin());
      return;
    }

    std::ranges::copy(values, trial_.begin());
    gains_.apply(trial_, 0, 0);
    const auto [least, most] = range_of(comm_, values);
    const auto lost_mass = [&](double level) {
      std::array<double, 2> sums{};
      for (const double v : values) {
        sums[0] += std::clamp(level - v, 0.0, uniform_);
        sums[1] += level > v && level - v < uniform_ ? 1 : 0;
      }
      sums = comm_.sum(sums);
      return Tangent{sums[0] - radius_, sums[1]};
    };
    level_ = find_root(lost_mass, level_, least, most + uniform_, 1e-15);
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = uniform_ + trial_[i] - std::clamp(level_ - values[i], 0.0, uniform_);
    }
  }

  // The best p moves the mass R from the entries below the R-quantile to the largest one.
  double support(std::span<const double> v) const override {
    const auto [least, most] = range_of(comm_, v);
    const auto share_below = [&](double level) {
      const auto count = std::ranges::count_if(v, [&](double entry) { return entry < level; });
      return Tangent{uniform_ * comm_.sum(static_cast<double>(count)) - radius_, 0};
    };
    const double level = find_root(share_below, most, least, most, 0);
    double raised = 0;
    for (const double entry : v) raised += std::max(entry, level);
    return uniform_ * comm_.sum(raised) + radius_ * (most - level);
  }

  std::span<double> hints() const override { return {&level_, 1}; }

  std::shared_ptr<const Prox> moved(const Redistribution& move) const override {
    return std::make_shared<TvProjection>(move.layout(), radius_);
  }

  void describe(Checksum& checksum, const Layout& /*layout*/) const override {
    checksum.add("tv", radius_);
  }

 private:
  Comm comm_;
  double uniform_;
  double radius_;
  SimplexProjection simplex_;
  SimplexProjection gains_;
  mutable std::vector<double> trial_;
  mutable double level_ = 0;
};

}  // namespace

std::shared_ptr<const DivergenceBall> make_tv_ball(const Layout& layout, double radius) {
  return std::make_shared<TvProjection>(layout, radius);
}

}  // namespace saddle
