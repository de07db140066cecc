#include "methods/resolvent.hpp"

#include "linalg/vectors.hpp"

namespace saddle {

// w solves the problem whose operator is F(w) + (w - z) / eta.
bool solve_resolvent(Operator& op, const Point& z, PerPlayer<double> eta, double lipschitz,
                     double tolerance, Index most_steps, Point& w) {
  constexpr Index steps_a_test = 8;
  const PerPlayer<double> pull{eta.x > 0 ? 1 / eta.x : 0, eta.y > 0 ? 1 / eta.y : 0};
  const double gamma = 0.7 / (lipschitz + std::max(pull.x, pull.y));
  const auto move = [&](const Point& at, Point& target) {
    op.sweep(at, [&](const Slice& slice) {
      if (eta[slice.player] == 0) return;
      const double p = pull[slice.player];
      slice.each(
          [&](std::size_t i, double f) { target[i] = w[i] - gamma * (f + p * (at[i] - z[i])); });
      op.prox(slice, target, gamma);
    });
  };
  Point lookahead = w;
  for (Index step = 0; step < most_steps; ++step) {
    move(w, lookahead);
    if (step % steps_a_test == 0) {
      const auto [change, travel, size] = op.comm().sum(
          std::array{local_squared_distance(lookahead.all(), w.all()),
                     local_squared_distance(w.all(), z.all()), local_dot(w.all(), w.all())});
      if (!(change > square(tolerance) * travel + 1e-31 * size)) return change < infinity;
    }
    move(lookahead, w);
  }
  return false;
}

}  // namespace saddle
