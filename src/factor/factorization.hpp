#pragma once

#include <memory>
#include <optional>
#include <span>

#include "factor/symmetric_matrix.hpp"

namespace saddle {

/// An LDL^T factorization, by whichever engine suits the matrix. It starts as an analysis,
/// which predicts the cost. All calls are collective.
class Factorization {
 public:
  /// A quasi-definite matrix needs no pivoting, and then the cost is exactly as predicted. One
  /// that is not symmetric gets an LU factorization, and must be assembled.
  enum class Pivoting { On, Off, Unsymmetric };

  /// Whether a rank has room for the analysis of a pattern, which one rank does.
  static bool can_analyse(const Comm& comm, double nonzeros);

  /// Null if no engine can factor the matrix in the memory there is. The matrix must outlive it.
  /// `room` limits the bytes that every rank holds alike.
  static std::unique_ptr<Factorization> analyse(SymmetricMatrix& matrix, Pivoting pivoting,
                                                std::optional<double> room = {});

  virtual ~Factorization() = default;

  virtual FactorCost cost() const = 0;

  /// Whether `factor` heeds a Deadline. If not, the caller must see that there is time.
  virtual bool can_stop_early() const = 0;

  /// Factors the matrix's present values. Returns false if it is singular to rounding, or if a
  /// Deadline has passed.
  virtual bool factor() = 0;

  /// After `factor`: the matrix has as many negative eigenvalues.
  virtual double negative_pivots() const = 0;

  virtual void solve(std::span<const double> right_side, std::span<double> solution) = 0;
};

// The engines, each in a file of its own.

#ifdef PETSC_HAVE_MUMPS
inline constexpr bool has_mumps = true;
#else
inline constexpr bool has_mumps = false;
#endif
#ifdef PETSC_HAVE_SCALAPACK
inline constexpr bool has_scalapack = true;
#else
inline constexpr bool has_scalapack = false;
#endif

struct FactorSize {
  double entries = 0;
  double flops = 0;
};

/// MUMPS: distributed and fast on dense fronts, but it pays microseconds for each unknown. Null if
/// this PETSc lacks it, or the memory would not do. Given the size, it puts its own analysis off
/// until it is asked to factor.
std::unique_ptr<Factorization> analyse_with_mumps(Mat matrix, Factorization::Pivoting pivoting,
                                                  std::optional<FactorSize> size);

/// An Ldl, which does not pivot.
std::unique_ptr<Factorization> analyse_with_ldl(SymmetricMatrix& matrix, Elimination plan);

}  // namespace saddle
