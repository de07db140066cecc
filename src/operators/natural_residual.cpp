#include "operators/natural_residual.hpp"

#include <vector>

#include "linalg/vectors.hpp"

namespace saddle {

void sweep_natural_residual(Operator& op, const Point& z, Visitor visit, Visitor also) {
  std::vector<double> residual;
  op.sweep(z, [&](const Slice& slice) {
    also(slice);
    if (op.set(slice.player).is_free()) return visit(slice);
    const bool is_bounded = op.set(slice.player).is_bounded();
    residual.resize(slice.gradient.size());
    slice.each([&](std::size_t i, double f) { residual[i - slice.begin] = z[i] - f; });
    op.prox(slice, residual, 1);
    slice.each([&](std::size_t i, double f) {
      double& entry = residual[i - slice.begin];
      // Where the prox changed nothing the residual is F. Subtracting would round it to 0 at a
      // large z, and a point that is running away would pass for a solution.
      entry = entry == z[i] - f && !is_bounded ? f : z[i] - entry;
    });
    visit({slice.player, slice.begin, residual});
  });
}

double natural_residual_norm(Operator& op, const Point& z) {
  Point residual(op.space());
  sweep_natural_residual(
      op, z, [&](const Slice& slice) { slice.store_in(residual); }, [](const Slice&) {});
  return norm(op.comm(), residual.all());
}

}  // namespace saddle
