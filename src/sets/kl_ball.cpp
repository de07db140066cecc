// The points p of the simplex with sum of p_i log(n p_i) <= R.
// Where the radius binds, the projection of v solves  p_i + beta log(n p_i) = v_i - tau,  with tau
// set by the total mass and beta by the radius.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "linalg/root.hpp"
#include "linalg/vectors.hpp"
#include "matrix/redistribution.hpp"
#include "sets/simplex.hpp"
#include "sets/table.hpp"

namespace saddle {
namespace {

/// The w with w + log w = s (Wright's omega), by two fourth-order steps from a rough guess.
double wright_omega(double s) {
  if (s < -18) return std::exp(s) * (1 - std::exp(s));
  double w = s > 1 ? s - std::log(s) * s / (1 + s) : 1 / (std::exp(-s) + 0.7);
  for (int step = 0; step < 2; ++step) {
    const double residual = s - w - std::log(w);
    const double q = 2 * (1 + w) * (1 + w + 2 * residual / 3);
    w *= 1 + residual / (1 + w) * (q - residual) / (q - 2 * residual);
  }
  return w;
}

class KlProjection final : public Block {
 public:
  KlProjection(const Layout& layout, double radius)
      : Block(layout),
        n_(static_cast<double>(layout.size())),
        radius_(radius),
        simplex_(layout),
        p_(layout.local_size()) {}

  void prox(std::span<double> values, std::size_t /*first*/, double /*step*/) const override {
    std::ranges::copy(values, p_.begin());
    simplex_.prox(p_, 0, 0);
    double divergence = 0;
    for (const double p : p_) divergence += p > 0 ? p * std::log(n_ * p) : 0;
    if (radius_ == 0) {
      std::ranges::fill(p_, 1 / n_);
    } else if (comm().sum(divergence) > radius_) {
      bind(values);
    }
    std::ranges::copy(p_, values.begin());
  }

  // min over beta of  beta (R + log mean exp(v / beta)),  so an inexact root only makes it too
  // large.
  double support(std::span<const double> v) const override {
    const auto [least, most] = range_of(comm(), v);
    const double top = most;
    if (least == most) return most;
    if (radius_ == 0) return comm().sum(std::accumulate(v.begin(), v.end(), 0.0)) / n_;
    double bound = most;
    const auto slack = [&](double log_beta) {
      const double beta = std::exp(log_beta);
      std::array<double, 3> sums{};
      auto& [mass, first_moment, second_moment] = sums;
      for (const double entry : v) {
        const double s = (entry - top) / beta;
        const double weight = std::exp(s);
        mass += weight;
        first_moment += weight * s;
        second_moment += weight * s * s;
      }
      comm().sum_in_place(sums);
      const double mean = first_moment / mass;
      bound = std::min(bound, top + beta * (radius_ + std::log(mass / n_)));
      return Tangent{radius_ - mean + std::log(mass / n_), second_moment / mass - mean * mean};
    };
    const double highest = std::log((most - least) / std::sqrt(radius_));
    find_root(slack, highest - 2, highest - 50, highest, 1e-9 * radius_);
    return bound;
  }

  bool is_bounded() const override { return true; }

  std::span<double> hints() const override { return hints_; }

  BlockPointer moved(const Redistribution& move) const override {
    return std::make_shared<KlProjection>(move.layout(), radius_);
  }

  void describe(Checksum& checksum) const override { checksum.add("kl", radius_); }

 private:
  struct Moments {
    double mass, divergence, k, k_log, k_log_squared;  // k = -dp/dtau = p / (p + beta)
  };

  Moments evaluate(std::span<const double> v, double beta, double tau) const {
    const double log_scale = std::log(n_ * beta);
    Moments sums{};
    for (std::size_t i = 0; i < v.size(); ++i) {
      const double s = (v[i] - tau) / beta - log_scale;
      const double w = wright_omega(s);
      const double log_np = log_scale + (w < 100 ? s - w : std::log(w));
      const double k = w / (1 + w);
      p_[i] = beta * w;
      sums.mass += p_[i];
      sums.divergence += p_[i] * log_np;
      sums.k += k;
      sums.k_log += k * log_np;
      sums.k_log_squared += k * log_np * log_np;
    }
    return comm().sum_fields(sums);
  }

  void bind(std::span<double> v) const {
    const auto [least, most] = range_of(comm(), v);
    for (double& entry : v) entry -= most;
    const double lowest = least - most - 1 / n_;
    double& tau = hints_[0];
    double& log_beta = hints_[1];
    Moments at{};
    double beta = 0;
    const auto slack = [&](double trial) {
      const double last_beta = std::exchange(beta, std::exp(trial));
      if (last_beta > 0) tau -= (beta - last_beta) * at.k_log / at.k;
      const auto deficit = [&](double shift) {
        at = evaluate(v, beta, shift);
        return Tangent{-std::log(at.mass), at.k / at.mass};
      };
      tau = find_root(deficit, tau, std::max(lowest, -1 - beta * std::log(n_)), -1 / n_, 1e-8);
      // The divergence once the remaining error in the mass is corrected, to first order.
      const double divergence = at.divergence - (at.mass - 1) * (1 + at.k_log / at.k);
      return Tangent{radius_ - divergence, beta * (at.k_log_squared - square(at.k_log) / at.k)};
    };
    const double highest = std::log((most - least) / std::sqrt(radius_));
    log_beta = find_root(slack, log_beta, highest - 60, highest, 1e-13);
    for (double& p : p_) p -= (at.mass - 1) / at.k * p / (p + beta);
  }

  double n_;
  double radius_;
  WeightedSimplex simplex_;
  mutable std::vector<double> p_;
  mutable std::array<double, 2> hints_{};
};

}  // namespace

BlockPointer make_block(const KlBall& ball, const SetPlace& place) {
  return std::make_shared<KlProjection>(place.nonempty(), place.radius(ball.radius));
}

}  // namespace saddle
