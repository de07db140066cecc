// Proofs that a program has no solution.
//   Infeasible: multipliers y whose dual objective, without c, is positive (Farkas).
//   Unbounded:  a direction x that no bound blocks, with Qx = 0 and c'x < 0.
// Rounding leaves some violation. A ray counts only if that is tiny in two ways: overall, against
// the gain, and in each entry, against the terms that the entry sums. The second means that the ray
// is exact for a matrix whose entries differ from A's by that relative amount.

#include <cmath>

#include "problems/program.hpp"
#include "problems/scaling.hpp"

namespace saddle {
namespace {

constexpr double overall_tolerance = 1e-8;
constexpr double entry_tolerance = 1e-7;
constexpr double least_relative_gain = 1e-10;

/// The directions in which an entry can go on for ever.
Interval recession(Interval bounds) {
  return {bounds.least == -infinity ? -infinity : 0, bounds.most == infinity ? infinity : 0};
}

struct RayQuality {
  Point violations;
  double gain = 0;
  double relative_gain = 0;       ///< Against the terms that it sums.
  double relative_violation = 0;  ///< Against the ray, both equilibrated.

  bool passes(double tolerance) const {
    return relative_gain > least_relative_gain && relative_violation <= tolerance * relative_gain;
  }
};

RayQuality measure(const ProgramModel& model, AffineOperator& op, Player player, const Point& ray,
                   const Point& scales) {
  RayQuality quality{Point(op.space())};
  Point& errors = quality.violations;
  op.multiply_symmetric(ray.all(), errors.all());  // (Qx - A'y, -Ax)
  std::array<double, 4> sums{};
  const auto add_term = [&](double term) {
    sums = {sums[0] + term, sums[1] + std::abs(term), 0, 0};
  };
  for (std::size_t j = 0; j < ray.x().size(); ++j) {
    if (player == Player::X) {
      add_term(-op.form().offset.x[j] * ray[j]);
    } else {
      const DualTerm term(errors[j], model.bounds(Player::X, j));
      add_term(term.value);
      errors[j] = term.violation;
    }
  }
  for (std::size_t i = 0; i < ray.y().size(); ++i) {
    const Interval bounds = model.bounds(Player::Y, i);
    add_term(DualTerm(ray.y()[i], bounds).value);
    errors.y()[i] = distance_outside(-errors.y()[i], recession(bounds));
  }
  for (std::size_t i = 0; i < ray.size(); ++i) {
    sums[2] += square(errors[i] * scales[i]);
    sums[3] += square(ray[i] / scales[i]);
  }
  sums = op.comm().sum(sums);
  quality.gain = sums[0];
  quality.relative_gain = sums[0] / sums[1];
  quality.relative_violation = std::sqrt(sums[2] / sums[3]);
  return quality;
}

}  // namespace

std::optional<Proof> ProgramModel::test_ray_of(Player player, const Point& direction) {
  Point ray(op_.space());
  double largest = 0;
  for (std::size_t k = 0, i = ray.offset(player); k < ray.of(player).size(); ++k, ++i) {
    const Interval range = bounds(player, k);
    const bool is_blocked = player == Player::X
                                ? distance_outside(direction[i], recession(range)) != 0
                                : DualTerm(direction[i], range).violation != 0;
    ray[i] = is_blocked ? 0 : direction[i];
    largest = std::max(largest, std::abs(ray[i]) / scales_[i]);
  }
  largest = op_.comm().max(largest);
  if (!(largest > 0) || !measure(*this, op_, player, ray, scales_).passes(1e-3))
    return std::nullopt;

  // What is left of the iteration's transient would fail the test by entries, so try without it.
  for (const double noise : {0.0, 1e-12, 1e-9, 1e-7, 1e-5, 1e-3}) {
    for (std::size_t i = 0; i < ray.size(); ++i) {
      if (std::abs(ray[i]) < noise * largest * scales_[i]) ray[i] = 0;
    }
    const RayQuality quality = measure(*this, op_, player, ray, scales_);
    if (!quality.passes(overall_tolerance)) continue;
    const Point terms = row_norms_->of_product(ray);
    double worst = 0;
    for (std::size_t i = 0; i < ray.size(); ++i) {
      if (quality.violations[i] != 0)
        worst = std::max(worst, std::abs(quality.violations[i]) / terms[i]);
    }
    worst = op_.comm().max(worst);
    if (worst > entry_tolerance) continue;
    scale(ray.all(), 1 / quality.gain);
    return Proof{player == Player::X ? Status::Unbounded : Status::Infeasible,
                 std::move(ray),
                 {.residual = quality.relative_violation / quality.relative_gain,
                  .details = {{"ray_entry_violation", worst},
                              {"ray_relative_gain", quality.relative_gain}}}};
  }
  return std::nullopt;
}

std::optional<Proof> ProgramModel::test_ray(const Point& direction, bool is_feasible) {
  if (!has_entries(op_)) return std::nullopt;
  if (!row_norms_) {
    row_norms_ = std::make_unique<SaddleRowNorms>(op_);
    scales_ = ruiz_scales(op_);
  }
  if (auto proof = test_ray_of(Player::Y, direction)) return proof;
  return is_feasible ? test_ray_of(Player::X, direction) : std::nullopt;
}

}  // namespace saddle
