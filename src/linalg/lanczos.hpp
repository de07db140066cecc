#pragma once

#include <span>
#include <vector>

#include "parallel/layout.hpp"

namespace saddle {

using LinearMap = FunctionRef<void(std::span<const double> in, std::span<double> out)>;

struct EigenvalueEstimate {
  double value;  ///< A Rayleigh quotient, so never above the largest eigenvalue.
  double error;  ///< An eigenvalue lies this close to it. Zero once it has converged.
};

/// Collective. The largest eigenvalue of a symmetric map, by Lanczos iteration from `start`. It
/// stops after `most_steps`, or when the error falls below `tolerance` times the map's norm.
EigenvalueEstimate largest_eigenvalue(const Comm& comm, LinearMap map, std::vector<double> start,
                                      double tolerance, int most_steps);

/// A random start that does not depend on the rank count.
void fill_random(const Layout& layout, int stream, std::span<double> values);

/// value + error. An unconverged estimate is rounded up to a coarse grid, since its last digits
/// vary with the rank count and would carry over into the steps.
double upper_bound(EigenvalueEstimate estimate);

}  // namespace saddle
