#pragma once

#include <memory>

#include "factor/factorization.hpp"
#include "kkt/shell_ksp.hpp"
#include "operators/affine_operator.hpp"

namespace saddle {

/// One way to solve (K + diag(shift_x, -shift_y)) d = r, where K = [A B; B^T -C].
class LinearRoute {
 public:
  virtual ~LinearRoute() = default;

  virtual ShellKsp::Outcome solve(const Point& r, Point& d, const ShellKsp::Goal& goal) {
    return ksp_->solve(r.all(), d.all(), goal);
  }

  const std::string& failure() const { return ksp_->failure(); }

 protected:
  std::unique_ptr<ShellKsp> ksp_;
};

/// The product with that matrix.
ShellKsp::Map shifted_product(AffineOperator& op, PerPlayer<double> shift);

/// CG on the Schur complement where one player can be eliminated, as in ridge regression, and
/// otherwise MINRES, or GMRES if K is not symmetric. All have a diagonal preconditioner, and none
/// forms a matrix.
std::unique_ptr<LinearRoute> make_iterative_route(AffineOperator& op, PerPlayer<double> shift,
                                                  const std::string& petsc_prefix);

/// GMRES, preconditioned by the factors of a slightly shifted K. The shift lets a singular K be
/// factored, and the iteration takes its effect out again.
class DirectRoute final : public LinearRoute {
 public:
  /// Analyses the matrix, without factoring yet.
  DirectRoute(AffineOperator& op, PerPlayer<double> shift, const std::string& petsc_prefix);

  /// Null if the matrix cannot be factored.
  const Factorization* factorization() const { return factorization_.get(); }
  bool factor() { return factorization_->factor(); }

  ShellKsp::Outcome solve(const Point& r, Point& d, const ShellKsp::Goal& goal) override;

 private:
  AssembledMatrix matrix_;
  std::unique_ptr<Factorization> factorization_;
};

}  // namespace saddle
