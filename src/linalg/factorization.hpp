#pragma once

#include <memory>
#include <optional>
#include <span>

#include "parallel/petsc.hpp"

namespace saddle {

/// A sparse LDL^T factorization of a symmetric AIJ matrix, through PETSc. It starts as an analysis,
/// which predicts the cost. All calls are collective.
class Factorization {
 public:
  /// A quasi-definite matrix needs no pivoting, and then the cost is exactly as predicted.
  enum class Pivoting { On, Off };

  /// Whether a pattern is small enough for its analysis, which one rank does.
  static bool can_analyse(double nonzeros) { return nonzeros <= 2e7; }

  /// The engine that suits the matrix, or null if none can factor it in the memory there is.
  static std::unique_ptr<Factorization> analyse(Mat matrix, Pivoting pivoting);

  virtual ~Factorization() = default;

  /// Predicted times, in units of one matrix entry read by a product.
  struct Cost {
    double factor = 0;
    double solve = 0;
  };

  virtual Cost cost() const = 0;

  /// Factors a matrix with the analysed pattern. Returns false if it is singular to rounding.
  virtual bool factor(Mat matrix) = 0;

  /// After `factor`: the matrix has as many negative eigenvalues.
  virtual double negative_pivots() const = 0;

  virtual void solve(std::span<const double> right_side, std::span<double> solution) = 0;
};

/// Whether PETSc's last step on these factors succeeded on all ranks. It clears their error.
bool has_factored(const Comm& comm, Mat factors);

struct FactorSize {
  double entries = 0;
  double flops = 0;
};

/// MUMPS: distributed and fast on dense fronts, but it pays microseconds for each unknown. Null if
/// this PETSc lacks it, or the memory would not do. Given the size, it puts its own analysis off
/// until it is asked to factor.
std::unique_ptr<Factorization> analyse_with_mumps(Mat matrix, Factorization::Pivoting pivoting,
                                                  std::optional<FactorSize> size);

/// PETSc's own Cholesky, on a copy of the matrix on every rank, without pivoting. It is null, and
/// `size` is left empty, if the factor would be far larger than the matrix.
std::unique_ptr<Factorization> analyse_simplicial(Mat matrix, std::optional<FactorSize>& size);

}  // namespace saddle
