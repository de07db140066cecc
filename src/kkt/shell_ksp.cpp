#include "kkt/shell_ksp.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/vectors.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

PetscErrorCode apply_shell(PC shell, Vec in, Vec out) {
  ShellKsp::Map* map = nullptr;
  const PetscErrorCode code = PCShellGetContext(shell, static_cast<void*>(&map));
  return code != 0 ? code : with_arrays(in, out, *map);
}

// A Schur complement inverts the first field's block, and by default is preconditioned by the
// second's. Either may be zero in a saddle system.
void name_fields(PC preconditioner, Mat entries, const Layout& layout, std::size_t x_size,
                 const std::string& prefix) {
  const auto add = [&](const char* name, std::size_t first, std::size_t count) {
    IndexSet field;
    check(ISCreateStride(layout.comm().handle(), static_cast<PetscInt>(count),
                         static_cast<PetscInt>(layout.global(first)), 1, field.put()));
    check(PCFieldSplitSetIS(preconditioner, name, field));  // other types ignore it
  };
  const std::vector<double> diagonal = diagonal_of(entries);
  const bool is_x_zero = norm(layout.comm(), std::span(diagonal).first(x_size)) == 0;
  if (!is_x_zero) add("x", 0, x_size);
  add("y", x_size, layout.local_size() - x_size);
  if (is_x_zero) add("x", 0, x_size);
  if (!has_petsc_option(prefix, "-pc_fieldsplit_schur_precondition"))
    check(PCFieldSplitSetSchurPre(preconditioner, PC_FIELDSPLIT_SCHUR_PRE_SELFP, nullptr));
}

// PETSc's own factorizations do not pivot, so a zero block on the diagonal stops them.
void prefer_pivoting([[maybe_unused]] PC preconditioner,
                     [[maybe_unused]] const std::string& prefix) {
#ifdef PETSC_HAVE_MUMPS
  PetscBool is_direct = PETSC_FALSE;
  check(PetscObjectTypeCompareAny(as_object(preconditioner), &is_direct, PCLU, PCCHOLESKY, ""));
  if (is_direct && !has_petsc_option(prefix, "-pc_factor_mat_solver_type")) {
    check(PCFactorSetMatSolverType(preconditioner, MATSOLVERMUMPS));
  }
#endif
}

// From PETSc 3.19, MINRES would stop at a solution of norm 6.7e7, and call that convergence. Other
// types ignore this.
void lift_norm_cap([[maybe_unused]] KSP ksp) {
#if PETSC_VERSION_GE(3, 19, 0)
  check(KSPMINRESSetRadius(ksp, PETSC_MAX_REAL));
#endif
}

}  // namespace

ShellKsp::ShellKsp(const Layout& layout, KSPType type, Map multiply, Map precondition,
                   bool is_symmetric)
    : layout_(layout),
      multiply_(std::move(multiply)),
      precondition_(std::move(precondition)),
      shell_(shell_matrix(layout, multiply_, is_symmetric)),
      right_side_(layout),
      solution_(layout) {
  PC preconditioner = nullptr;
  check(KSPCreate(layout.comm().handle(), ksp_.put()));
  check(KSPSetType(ksp_, type));
  lift_norm_cap(ksp_);
  check(KSPSetOperators(ksp_, shell_, shell_));
  check(KSPGetPC(ksp_, &preconditioner));
  check(PCSetType(preconditioner, PCSHELL));
  check(PCShellSetContext(preconditioner, &precondition_));
  check(PCShellSetApply(preconditioner, apply_shell));
  check(PCShellSetApplyTranspose(preconditioner, apply_shell));
  check(KSPSetConvergenceTest(ksp_, test, this, nullptr));
}

void ShellKsp::keep_preconditioner() { check(KSPSetSkipPCSetFromOptions(ksp_, PETSC_TRUE)); }

void ShellKsp::configure(const std::string& prefix, Mat entries, std::size_t x_size) {
  // All ranks hold the same options, so they fail alike.
  try {
    PC preconditioner = nullptr;
    if (entries != nullptr) check(KSPSetOperators(ksp_, shell_, entries));
    check(KSPSetOptionsPrefix(ksp_, prefix.empty() ? nullptr : prefix.c_str()));
    check(KSPSetFromOptions(ksp_));
    if (!has_petsc_option(prefix, "-ksp_minres_radius")) lift_norm_cap(ksp_);
    check(KSPGetPC(ksp_, &preconditioner));
    if (entries != nullptr) name_fields(preconditioner, entries, layout_, x_size, prefix);
    prefer_pivoting(preconditioner, prefix);
    if (has_petsc_option(prefix, "-ksp_type") || entries != nullptr) check(KSPSetUp(ksp_));
  } catch (const std::runtime_error& error) {
    reject("the PETSc options do not suit the linear solve. {}", error.what());
  }
  has_user_tolerance_ = has_petsc_option(prefix, "-ksp_rtol");
  if (has_petsc_option(prefix, "-ksp_max_it")) {
    PetscInt limit = 0;
    check(KSPGetTolerances(ksp_, nullptr, nullptr, nullptr, &limit));
    user_step_limit_ = limit;
  }
}

PetscErrorCode ShellKsp::test(KSP ksp, PetscInt step, PetscReal residual,
                              KSPConvergedReason* reason, void* context) {
  auto& self = *static_cast<ShellKsp*>(context);
  return as_error_code([&] {
    double relative = 0;
    double absolute = 0;
    KSPNormType norm_type = KSP_NORM_DEFAULT;
    check(KSPGetTolerances(ksp, &relative, &absolute, nullptr, nullptr));
    check(KSPGetNormType(ksp, &norm_type));
    if (step == 0) {
      self.first_residual_ = residual;
      self.target_ = std::max(relative * residual, absolute);
    }
    self.residual_ = residual;
    *reason = KSP_CONVERGED_ITERATING;
    if (!std::isfinite(residual)) {
      *reason = KSP_DIVERGED_NANORINF;
    } else if (norm_type != KSP_NORM_NONE && residual <= self.target_ && self.passes_review()) {
      *reason = KSP_CONVERGED_RTOL;
    } else if (step > 0 && self.goal_->should_stop(step)) {
      *reason = KSP_DIVERGED_ITS;
    }
  });
}

bool ShellKsp::passes_review() {
  if (!goal_->review || has_user_tolerance_ || residual_ == 0) return true;
  std::vector<double> so_far(layout_.local_size());
  check(KSPBuildSolution(ksp_, wrap(layout_, so_far), nullptr));
  const double factor = (*goal_->review)(so_far);
  target_ = factor * residual_;
  return factor >= 1;
}

ShellKsp::Outcome ShellKsp::solve(std::span<const double> right_side, std::span<double> solution,
                                  const Goal& goal) {
  double relative = 0;
  double absolute = 0;
  double divergence = 0;
  check(KSPGetTolerances(ksp_, &relative, &absolute, &divergence, nullptr));
  check(KSPSetTolerances(ksp_, has_user_tolerance_ ? relative : std::min(goal.tolerance, 0.5),
                         absolute, divergence,
                         static_cast<PetscInt>(std::min(goal.steps, user_step_limit_))));
  goal_ = &goal;
  std::ranges::fill(solution, 0);
  const PetscErrorCode code = KSPSolve(ksp_, right_side_.of(right_side), solution_.of(solution));
  goal_ = nullptr;
  check(code);

  PetscInt steps = 0;
  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  check(KSPGetIterationNumber(ksp_, &steps));
  check(KSPGetConvergedReason(ksp_, &reason));
  const bool ran_out = reason == KSP_DIVERGED_ITS;
  failure_ = reason < 0 && !ran_out ? KSPConvergedReasons[reason] : "";
  return {steps, ran_out && steps < user_step_limit_};
}

}  // namespace saddle
