// The points p of the simplex with sum of p_i log(n p_i) <= R.
// Where the radius binds, the projection of v solves  p_i + beta log(n p_i) = v_i - tau,  with tau
// set by the total mass and beta by the radius.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "linalg/redistribution.hpp"
#include "linalg/root.hpp"
#include "linalg/vectors.hpp"
#include "sets/divergence_ball.hpp"
#include "sets/simplex.hpp"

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

class KlProjection final : public DivergenceBall {
 public:
  KlProjection(const Layout& layout, double radius)
      : comm_(layout.comm()),
        n_(static_cast<double>(layout.size())),
        radius_(radius),
        simplex_(comm_, std::vector<double>(layout.local_size(), 1)),
        p_(layout.local_size()) {}

  void apply(std::span<double> values, std::size_t /*first*/, double /*step*/) const override {
    std::ranges::copy(values, p_.begin());
    simplex_.apply(p_, 0, 0);
    double divergence = 0;
    for (const double p : p_) divergence += p > 0 ? p * std::log(n_ * p) : 0;
    if (radius_ == 0) {
      std::ranges::fill(p_, 1 / n_);
    } else if (comm_.sum(divergence) > radius_) {
      bind(values);
    }
    std::ranges::copy(p_, values.begin());
  }

  // min over beta of  beta (R + log mean exp(v / beta)).
  double support(std::span<const double> v) const override {
    const auto [least, most] = range_of(comm_, v);
    const double top = most;
    if (least == most) return most;
    if (radius_ == 0) return comm_.sum(std::accumulate(v.begin(), v.end(), 0.0)) / n_;
    double bound = most;
    const auto slack = [&](double log_beta) {
      const double beta = std::exp(log_beta);
      std::array<double, 3> sums{};
      for (const double entry : v) {
        const double s = (entry - top) / beta;
        const double weight = std::exp(s);
        sums = {sums[0] + weight, sums[1] + weight * s, sums[2] + weight * s * s};
      }
      sums = comm_.sum(sums);
      const double mean = sums[1] / sums[0];
      bound = std::min(bound, top + beta * (radius_ + std::log(sums[0] / n_)));
      return Tangent{radius_ - mean + std::log(sums[0] / n_), sums[2] / sums[0] - mean * mean};
    };
    const double highest = std::log((most - least) / std::sqrt(radius_));
    find_root(slack, highest - 2, highest - 50, highest, 1e-9 * radius_);
    return bound;
  }

  std::span<double> hints() const override { return hints_; }

  std::shared_ptr<const Prox> moved(const Redistribution& move) const override {
    return std::make_shared<KlProjection>(move.layout(), radius_);
  }

  void describe(Checksum& checksum, const Layout& /*layout*/) const override {
    checksum.add("kl", radius_);
  }

 private:
  struct Moments {
    double mass, divergence, k, k_log, k_log_squared;  // k = -dp/dtau = p / (p + beta)
  };

  Moments evaluate(std::span<const double> v, double beta, double tau) const {
    const double log_scale = std::log(n_ * beta);
    std::array<double, 5> sums{};
    for (std::size_t i = 0; i < v.size(); ++i) {
      const double s = (v[i] - tau) / beta - log_scale;
      const double w = wright_omega(s);
      const double log_np = log_scale + (w < 100 ? s - w : std::log(w));
      const double k = w / (1 + w);
      p_[i] = beta * w;
      sums = {sums[0] + p_[i], sums[1] + p_[i] * log_np, sums[2] + k, sums[3] + k * log_np,
              sums[4] + k * log_np * log_np};
    }
    sums = comm_.sum(sums);
    return {sums[0], sums[1], sums[2], sums[3], sums[4]};
  }

  void bind(std::span<double> v) const {
    const auto [least, most] = range_of(comm_, v);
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

  Comm comm_;
  double n_;
  double radius_;
  SimplexProjection simplex_;
  mutable std::vector<double> p_;
  mutable std::array<double, 2> hints_{};
};

}  // namespace

std::shared_ptr<const DivergenceBall> make_kl_ball(const Layout& layout, double radius) {
  return std::make_shared<KlProjection>(layout, radius);
}

}  // namespace saddle
