#pragma once

#include <array>
#include <span>
#include <vector>

#include "parallel/comm.hpp"

namespace saddle {

/// The limited-memory BFGS estimate of an inverse Hessian. Unlike PETSc's MATLMVM it shows its
/// memory, which a checkpoint needs. Its calls are collective.
class Lbfgs {
 public:
  static constexpr std::size_t depth = 20;
  static constexpr std::size_t vector_count = 2 * depth;

  /// The estimate starts as a multiple of diag(preconditioner).
  Lbfgs(const Comm& comm, std::vector<double> preconditioner);

  void remember(std::span<const double> from, std::span<const double> to,
                std::span<const double> gradient_from, std::span<const double> gradient_to);

  void descent_direction(std::span<const double> gradient, std::span<double> direction) const;

  std::span<double> vector(std::size_t k) { return k < depth ? steps_[k] : changes_[k - depth]; }
  std::span<double> curvatures() { return curvatures_; }

 private:
  Comm comm_;
  std::vector<double> preconditioner_;
  // The newest pair comes first, and a curvature s'y of 0 marks an empty place.
  std::array<std::vector<double>, depth> steps_;
  std::array<std::vector<double>, depth> changes_;
  std::array<double, depth> curvatures_{};
};

}  // namespace saddle
