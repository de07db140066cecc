#include "solver/stationarity.hpp"

#include <cmath>

#include "linalg/vectors.hpp"
#include "methods/resolvent.hpp"

namespace saddle {

void add_stationarity(Operator& op, const Point& z, Certificate& certificate) {
  const auto [L, curvature] = op.spectrum();
  if (curvature.y < 0) return;
  constexpr double tolerance = 1e-8;
  const auto most_steps = static_cast<Index>(std::clamp(1e8 / op.work(), 200.0, 20'000.0));

  Point w = z;
  if (curvature.y > 0 && op.sets().x.is_free() &&
      solve_resolvent(op, z, {0, infinity}, L, tolerance, most_steps, w)) {
    Point gradient(op.space());
    op.evaluate(w, gradient);  // Danskin's theorem
    certificate.details["grad_phi"] = norm(op.comm(), gradient.x());
  }
  w = z;
  if (solve_resolvent(op, z, {1 / (2 * L), infinity}, L, tolerance, most_steps, w)) {
    certificate.details["moreau_gradient"] =
        2 * L * std::sqrt(op.comm().sum(local_squared_distance(w.x(), z.x())));
  }
}

}  // namespace saddle
