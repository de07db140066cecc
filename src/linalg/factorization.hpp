#pragma once

#include <span>

#include "parallel/petsc.hpp"

namespace saddle {

/// A sparse LDL^T factorization of a symmetric AIJ matrix, by MUMPS through PETSc. All calls are
/// collective.
class Factorization {
 public:
  /// Whether this PETSc has MUMPS, and the pattern is small enough for its analysis on one rank.
  static bool can_analyse(double nonzeros);

  /// Orders the matrix and predicts the cost, without factoring yet.
  explicit Factorization(Mat matrix);
  Factorization(const Factorization&) = delete;
  Factorization& operator=(const Factorization&) = delete;
  ~Factorization();

  /// The predicted time, in units of one matrix entry read by a product.
  double cost() const { return cost_; }
  /// The same for one call of `solve`.
  double solve_cost() const { return solve_cost_; }
  bool fits_memory() const { return fits_memory_; }

  /// Factors a matrix with the analysed pattern. Returns false if it is singular to rounding.
  bool factor(Mat matrix);

  void solve(std::span<const double> right_side, std::span<double> solution) const;

 private:
  Matrix factors_;
  VectorView right_side_;
  VectorView solution_;
  double cost_ = 0;
  double solve_cost_ = 0;
  bool fits_memory_ = false;
};

}  // namespace saddle
