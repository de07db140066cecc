#include "linalg/lbfgs.hpp"

#include <algorithm>

#include "linalg/vectors.hpp"

namespace saddle {

Lbfgs::Lbfgs(const Comm& comm, std::vector<double> preconditioner)
    : comm_(comm), preconditioner_(std::move(preconditioner)) {
  steps_.fill(std::vector<double>(preconditioner_.size(), 0));
  changes_ = steps_;
}

void Lbfgs::remember(std::span<const double> from, std::span<const double> to,
                     std::span<const double> gradient_from, std::span<const double> gradient_to) {
  double curvature = 0;
  for (std::size_t j = 0; j < from.size(); ++j) {
    curvature += (to[j] - from[j]) * (gradient_to[j] - gradient_from[j]);
  }
  curvature = comm_.sum(curvature);
  if (!(curvature > 0)) return;
  std::rotate(steps_.begin(), steps_.end() - 1, steps_.end());
  std::rotate(changes_.begin(), changes_.end() - 1, changes_.end());
  std::rotate(curvatures_.begin(), curvatures_.end() - 1, curvatures_.end());
  curvatures_[0] = curvature;
  for (std::size_t j = 0; j < from.size(); ++j) {
    steps_[0][j] = to[j] - from[j];
    changes_[0][j] = gradient_to[j] - gradient_from[j];
  }
}

// Nocedal's two-loop recursion.
void Lbfgs::descent_direction(std::span<const double> gradient, std::span<double> direction) const {
  const std::size_t pairs = std::ranges::find(curvatures_, 0.0) - curvatures_.begin();
  std::array<double, depth> alpha{};
  std::ranges::transform(gradient, direction.begin(), std::negate());
  for (std::size_t k = 0; k < pairs; ++k) {
    alpha[k] = comm_.sum(local_dot(steps_[k], direction)) / curvatures_[k];
    add_scaled(direction, -alpha[k], changes_[k]);
  }
  double weighted = 0;
  for (std::size_t j = 0; j < direction.size(); ++j)
    weighted += preconditioner_[j] * square(changes_[0][j]);
  const double size = pairs > 0 ? curvatures_[0] / comm_.sum(weighted) : 1;
  for (std::size_t j = 0; j < direction.size(); ++j) direction[j] *= size * preconditioner_[j];
  for (std::size_t k = pairs; k-- > 0;) {
    const double beta = comm_.sum(local_dot(changes_[k], direction)) / curvatures_[k];
    add_scaled(direction, alpha[k] - beta, steps_[k]);
  }
}

}  // namespace saddle
