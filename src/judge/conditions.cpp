#include "judge/conditions.hpp"

#include <cmath>

#include "linalg/vectors.hpp"
#include "operators/equilibration.hpp"

namespace saddle {

const AffineOperator* Conditions::entries() const {
  const auto* affine = op_.affine();
  return affine != nullptr && affine->has_entries() ? affine : nullptr;
}

const SaddleRowNorms& Conditions::norms() {
  if (!norms_) norms_ = std::make_unique<SaddleRowNorms>(*entries());
  return *norms_;
}

Point Conditions::terms(const Point& z, const Point& sizes) {
  return entries() != nullptr ? norms().of_product(sizes) : probe_terms(z, sizes);
}

// With random weights the terms of an entry cannot cancel every time.
Point Conditions::probe_terms(const Point& z, const Point& sizes) {
  constexpr int probes = 3;
  constexpr double stretch = 1e-4;
  Point base(op_.space());
  Point result(op_.space());
  op_.evaluate(z, base);
  for (int probe = 0; probe < probes; ++probe) {
    Point moved = z;
    for (const Player player : players) {
      const RandomStream random(probe, player == Player::X ? 0 : 1);
      for (std::size_t k = 0, i = z.offset(player); k < z.of(player).size(); ++k, ++i) {
        moved[i] += stretch * sizes[i] * (2 * random.uniform(op_.space()[player].global(k)) - 1);
      }
    }
    op_.prox(moved, 0);  // F need not exist outside the sets
    op_.sweep(moved, [&](const Slice& slice) {
      slice.each([&](std::size_t i, double f) {
        const double change = std::abs(f - base[i]) / stretch;
        if (change < infinity) result[i] = std::max(result[i], change);
      });
    });
  }
  return result;
}

const Point& Conditions::scales() {
  if (!scales_) scales_ = entries() != nullptr ? unit_scales(*entries()) : Point(op_.space(), 1);
  return *scales_;
}

PerPlayer<double> Conditions::scaled_curvature() {
  if (!scaled_curvature_) {
    const Point rows = norms().of_curvature(Fold::Largest, scales());
    const auto [x, y] =
        op_.comm().max(std::array{local_max_abs(rows.x()), local_max_abs(rows.y())});
    scaled_curvature_ = {x, y};
  }
  return *scaled_curvature_;
}

const Conditions::Pinned* Conditions::pinned() {
  constexpr double negligible = 1e-4;
  if (std::exchange(has_sought_pinned_, true) || entries() == nullptr || op_.has_sets())
    return pinned_ ? &*pinned_ : nullptr;
  const Point& d = scales();
  Point sizes = norms().of_product(d);
  for (const Player player : players) {
    const std::vector<double> own =
        entries()->curvature(player).whole_diagonal(op_.space()[player]);
    const std::span<const double> data = constants(player);
    for (std::size_t k = 0, i = d.offset(player); k < data.size(); ++k, ++i) {
      const double pivot = std::abs(own[k]);
      const bool is_pinned = pivot * d[i] > (1 - negligible) * sizes[i];
      sizes[i] = is_pinned ? std::abs(data[k]) / pivot : 0;
    }
  }
  if (!op_.comm().any(local_max_abs(sizes.all()) > 0)) return nullptr;
  Point forces = norms().of_product(sizes);
  for (std::size_t i = 0; i < sizes.size(); ++i) forces[i] = sizes[i] > 0 ? 0 : forces[i];
  return &pinned_.emplace(Pinned{std::move(sizes), std::move(forces)});
}

std::span<const double> Conditions::constants(Player player) {
  if (const auto* affine = op_.affine()) return affine->offset(player);
  if (!at_zero_) {
    op_.evaluate(Point(op_.space()), at_zero_.emplace(op_.space()));
    for (double& value : at_zero_->all()) value = std::isfinite(value) ? value : 0;
  }
  return at_zero_->of(player);
}

void Conditions::measure_from(const Point* start) {
  start_ = start != nullptr ? std::optional(*start) : std::nullopt;
  at_zero_.reset();  // a callback may have changed since the last solve
}

}  // namespace saddle
