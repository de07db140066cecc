#include "methods/pdhg_constants.hpp"

#include <cmath>

#include "linalg/lanczos.hpp"
#include "linalg/size_histogram.hpp"

namespace saddle {
namespace {

void keep_tangent_part(const Operator& op, Player player, std::span<double> v) {
  for (const ProductSet::Part& part : op.set(player).parts()) {
    if (!part.barrier || !part.barrier->weights) continue;
    const std::span<const double> w = *part.barrier->weights;
    const auto [along, length] =
        op.comm().sum(std::array{local_dot(w, part.of(v)), local_dot(w, w)});
    add_scaled(part.of(v), -along / length, w);
  }
}

double top_eigenvalue(const Layout& layout, LinearMap map) {
  constexpr double tolerance =
      1e-2;  // the bound adds the error, so that costs only as much of the step
  constexpr int most_steps = 100;
  std::vector<double> start(layout.local_size());
  fill_random(layout, 0, start);
  return upper_bound(
      largest_eigenvalue(layout.comm(), map, std::move(start), tolerance, most_steps));
}

}  // namespace

double coupling_norm(AffineOperator& op) {
  const Player rows = op.coupling().leader();
  const Player columns = opponent(rows);
  std::vector<double> tangent(op.space()[columns].local_size());
  std::vector<double> image(op.space()[rows].local_size());
  const auto gram = [&](std::span<const double> in, std::span<double> out) {
    std::ranges::copy(in, tangent.begin());
    keep_tangent_part(op, columns, tangent);
    op.couple(rows, tangent, image);
    keep_tangent_part(op, rows, image);
    op.couple(columns, image, out);
    keep_tangent_part(op, columns, out);
  };
  const double estimate = std::sqrt(std::max(top_eigenvalue(op.space()[columns], gram), 0.0));
  if (!op.has_unit_bound()) return estimate > 0 ? estimate : 1;
  return std::clamp(estimate, 1e-6, 1.0);
}

double explicit_curvature(AffineOperator& op, Player player) {
  const Curvature& curvature = op.curvature(player);
  if (curvature.is_multiple() || (curvature.matrix() == nullptr && op.set(player).is_box()))
    return 0;
  const auto product = [&](std::span<const double> in, std::span<double> out) {
    curvature.multiply(in, out);
  };
  return top_eigenvalue(op.space()[player], product);
}

double first_primal_weight(AffineOperator& op, const Point& start) {
  const double of_start = norm(op.comm(), start.y()) / norm(op.comm(), start.x());
  if (of_start > 0 && of_start < infinity) return of_start;
  PerPlayer<double> pull{};
  for (const Player player : players) {
    std::vector<double> sizes(op.offset(player).begin(), op.offset(player).end());
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      const Piece piece = op.set(player).piece(i);
      for (const double slope : {piece.left, piece.right}) {
        if (std::isfinite(slope)) sizes[i] = std::max(std::abs(sizes[i]), std::abs(slope));
      }
    }
    SizeHistogram histogram;
    for (const double size : sizes) histogram.add(size);
    const double limit = histogram.outlier_limit(op.comm());
    for (double& size : sizes) size = std::min(std::abs(size), limit);
    pull[player] = norm(op.comm(), sizes);
  }
  return pull.x > 0 && pull.y > 0 ? pull.x / pull.y : (1 + pull.x) / (1 + pull.y);
}

}  // namespace saddle
