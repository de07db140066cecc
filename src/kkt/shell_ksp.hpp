#pragma once

#include <petscksp.h>

#include <functional>
#include <string>

#include "parallel/petsc.hpp"

namespace saddle {

/// A KSP on a symmetric operator and a preconditioner that are both C++ callables.
class ShellKsp {
 public:
  using Map = std::function<void(std::span<const double> in, std::span<double> out)>;

  struct Outcome {
    Index steps = 0;
    bool was_cut_short = false;  ///< By the step limit or by `should_stop`.
  };

  /// Collective, like all that follows.
  ShellKsp(const Layout& layout, KSPType type, Map multiply, Map precondition);
  ShellKsp(const ShellKsp&) = delete;
  ShellKsp& operator=(const ShellKsp&) = delete;
  ~ShellKsp() = default;

  /// Lets PETSc's options override every choice. `entries`, if not null, is what their
  /// preconditioner is built from, and its first `x_size` local rows are the field named x.
  void configure(const std::string& prefix, Mat entries, std::size_t x_size);

  /// Solves from a zero start. `should_stop` is asked after each step, with the steps so far.
  Outcome solve(std::span<const double> right_side, std::span<double> solution, double tolerance,
                Index most_steps, FunctionRef<bool(Index)> should_stop);

  /// Why the last solve broke down. Empty if it did not.
  const std::string& failure() const { return failure_; }

 private:
  static PetscErrorCode test(KSP ksp, PetscInt step, PetscReal residual, KSPConvergedReason* reason,
                             void* context);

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
  const FunctionRef<bool(Index)>* should_stop_ = nullptr;
};

}  // namespace saddle
