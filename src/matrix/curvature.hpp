#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "matrix/kernel.hpp"
#include "matrix/local_matrix.hpp"

namespace saddle {

class Redistribution;

/// A symmetric matrix in its cheapest form: a multiple of the identity, a diagonal, or a Mat.
class Curvature {
 public:
  explicit Curvature(double multiple = 0) : multiple_(multiple) {}
  explicit Curvature(std::vector<double> diagonal)
      : is_diagonal_(true), diagonal_(std::move(diagonal)) {}
  /// Collective.
  explicit Curvature(Mat matrix);

  bool is_multiple() const { return !is_diagonal_ && !kernel_; }
  bool is_zero() const { return is_multiple() && multiple_ == 0; }
  /// Null unless there are entries off the diagonal.
  Mat matrix() const { return kernel_ ? kernel_->matrix() : nullptr; }

  bool has_entries() const { return !kernel_ || storage_of(matrix()) != Storage::Other; }

  /// Entry i of the diagonal; 0 if `matrix` holds it.
  double operator[](std::size_t i) const { return is_diagonal_ ? diagonal_[i] : multiple_; }
  double multiple() const { return multiple_; }
  /// Empty unless the form is a diagonal.
  std::span<const double> diagonal() const { return diagonal_; }
  /// This rank's part of the diagonal, whatever the form. It needs `has_entries`.
  std::vector<double> whole_diagonal(const Layout& layout) const;

  /// Collective.
  void multiply(std::span<const double> in, std::span<double> out) const;

  /// Collective. Prepares for many products.
  void tune();

  /// Collective.
  Curvature moved(const Redistribution& move) const;

  /// Collective. diag(d) H diag(d), for this matrix H.
  Curvature scaled(std::span<const double> d) const;

  /// Collective. An estimate of the smallest eigenvalue. It is negative only if the matrix is
  /// certainly indefinite, and 0 where it cannot be told from 0.
  double least_eigenvalue(const Layout& layout) const;

 private:
  double multiple_ = 0;
  bool is_diagonal_ = false;
  bool is_tuned_ = false;
  std::vector<double> diagonal_;
  std::shared_ptr<Kernel> kernel_;
};

/// Collective. The first row of a square matrix that differs from its column beyond rounding error.
std::optional<Index> unsymmetric_row(Mat matrix);

/// Collective. Refuses a square matrix that is not symmetric to rounding error.
void require_symmetric(Mat matrix, std::string_view name);

}  // namespace saddle
