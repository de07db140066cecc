#pragma once

#include <petscksp.h>

#include <optional>
#include <string>

#include "matrix/shell_matrix.hpp"

namespace saddle {

/// A KSP on an operator and a preconditioner that are both C++ callables.
class ShellKsp {
 public:
  using Map = VectorMap;

  /// Given a solution, the factor by which its residual must still fall; 1 or more if it need not.
  using Review = FunctionRef<double(std::span<const double>)>;

  struct Goal {
    double tolerance;  ///< Relative to the right side.
    Index steps;
    FunctionRef<bool(Index)> should_stop;  ///< Asked after each step, with the steps so far.
    /// Asked once the tolerance is met. Going on keeps the Krylov space, which a new solve would
    /// lose.
    std::optional<Review> review = {};
  };

  struct Outcome {
    Index steps = 0;
    bool was_cut_short = false;  ///< By the step limit or by `should_stop`.
  };

  /// Collective, like all that follows.
  ShellKsp(const Layout& layout, KSPType type, Map multiply, Map precondition,
           bool is_symmetric = true);
  ShellKsp(const ShellKsp&) = delete;
  ShellKsp& operator=(const ShellKsp&) = delete;
  ~ShellKsp() = default;

  /// Makes `configure` leave the preconditioner alone.
  void keep_preconditioner();

  /// Lets PETSc's options override every choice. `entries`, if not null, is what their
  /// preconditioner is built from, and its first `x_size` local rows are the field named x.
  void configure(const std::string& prefix, Mat entries, std::size_t x_size);

  /// Solves from a zero start.
  Outcome solve(std::span<const double> right_side, std::span<double> solution, const Goal& goal);

  /// The latest residual, relative to the first of its solve.
  double reduction() const { return residual_ / first_residual_; }

  /// Why the last solve broke down. Empty if it did not.
  const std::string& failure() const { return failure_; }

 private:
  static PetscErrorCode test(KSP ksp, PetscInt step, PetscReal residual, KSPConvergedReason* reason,
                             void* context);

  bool passes_review();

  Layout layout_;
  Map multiply_;
  Map precondition_;
  Matrix shell_;
  Owned<KSP, KSPDestroy> ksp_;
  VectorView right_side_;
  VectorView solution_;
  bool has_user_tolerance_ = false;
  Index user_step_limit_ = PETSC_MAX_INT;
  std::string failure_;

  // These hold during a solve.
  double first_residual_ = 0;
  double residual_ = 0;
  double target_ = 0;
  const Goal* goal_ = nullptr;
};

}  // namespace saddle
