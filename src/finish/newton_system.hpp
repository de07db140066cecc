#pragma once

#include <memory>

#include "finish/polyhedral.hpp"
#include "linalg/factorization.hpp"
#include "linalg/ksp.hpp"

namespace saddle {

/// The linear systems of a finish: the Hessian of f plus a diagonal that makes it quasi-definite.
/// They share one pattern, and so one analysis. All calls are collective.
class NewtonSystem {
 public:
  /// Analyses the matrix, without factoring yet.
  explicit NewtonSystem(const Polyhedral& problem);

  bool can_factor() const { return factors_ != nullptr; }
  Factorization::Cost cost() const { return factors_->cost(); }

  /// out = Hessian * in
  void multiply(std::span<const double> in, std::span<double> out) { hessian_.multiply(in, out); }

  /// Rows and columns whose `mask` is 0 keep only the added diagonal.
  bool factor(std::span<const double> mask, std::span<const double> diagonal);

  /// By KSP, which makes up for the accuracy that factoring without pivoting loses. Returns whether
  /// it met the relative tolerance.
  bool solve(std::span<double> right_side, std::span<double> solution, double tolerance);

 private:
  Layout layout_;
  Kernel hessian_;
  Matrix matrix_;
  Kernel product_;
  std::unique_ptr<Factorization> factors_;
  ShellKsp ksp_;
};

/// Sees each candidate of a finish, and the step that led to it. Returns whether to go on.
using Judge = FunctionRef<bool(const Point& point, const Point& stride)>;

/// What a finish may spend.
struct Allowance {
  Index steps;  ///< Counts down.
  FunctionRef<bool()> should_pause;

  bool take_step() {
    if (steps <= 0 || should_pause()) return false;
    --steps;
    return true;
  }
};

}  // namespace saddle
