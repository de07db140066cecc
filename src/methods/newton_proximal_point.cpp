// The proximal point step for a nonlinear F without sets:  w - z + eta F(w) = 0,  solved by SNES.
// Its Jacobian is applied by differences of F, so it needs nothing but F.

#include <petscsnes.h>

#include "methods/iteration.hpp"
#include "methods/newton_proximal_point.hpp"
#include "parallel/fail.hpp"
#include "parallel/petsc.hpp"

namespace saddle {
namespace {

class NewtonProximalPoint final : public Iteration {
 public:
  explicit NewtonProximalPoint(const Setup& setup)
      : Iteration(setup, {.steps =
                              [](const Spectrum& spectrum) {
                                return equal_steps(10 / spectrum.lipschitz);
                              }}),
        trial_(z_),
        next_(to_petsc(stacked_layout(op_.space()), z_.all())) {
    KSP ksp = nullptr;
    PC preconditioner = nullptr;
    check(SNESCreate(op_.comm().handle(), snes_.put()));
    check(VecDuplicate(next_, residual_.put()));
    check(SNESSetFunction(snes_, residual_, residual_of, this));
    check(MatCreateSNESMF(snes_, jacobian_.put()));
    check(SNESSetJacobian(snes_, jacobian_, jacobian_, MatMFFDComputeJacobian, nullptr));
    check(SNESSetTolerances(snes_, 0, 1e-10, 1e-14, 50, 100'000));
    check(SNESGetKSP(snes_, &ksp));
    check(KSPGetPC(ksp, &preconditioner));
    check(PCSetType(preconditioner, PCNONE));
    try {
      check(SNESSetOptionsPrefix(
          snes_, setup.petsc_prefix.empty() ? nullptr : setup.petsc_prefix.c_str()));
      check(SNESSetFromOptions(snes_));
    } catch (const std::runtime_error& error) {
      reject("the PETSc options do not suit the nonlinear solve. {}", error.what());
    }
  }

  Index check_interval() const override { return 1; }
  Index default_iteration_limit() const override { return 100'000; }

 private:
  static PetscErrorCode residual_of(SNES /*snes*/, Vec at, Vec residual, void* context) {
    auto& self = *static_cast<NewtonProximalPoint*>(context);
    return with_arrays(at, residual, [&](std::span<const double> w, std::span<double> out) {
      std::ranges::copy(w, self.trial_.all().begin());
      self.op_.sweep(self.trial_, [&](const Slice& slice) {
        const double eta = self.step_[slice.player];
        slice.each([&](std::size_t i, double f) { out[i] = w[i] - self.z_[i] + eta * f; });
      });
    });
  }

  // A solve that stops short still moves towards the step; the solver's own check judges the
  // result.
  void step() override {
    set_local_values(next_, z_.all());
    check(SNESSolve(snes_, nullptr, next_));
    std::ranges::copy(local_values(next_), z_.all().begin());
  }

  Point trial_;
  Vector next_;
  Vector residual_;
  Owned<SNES, SNESDestroy> snes_;
  Matrix jacobian_;
};

}  // namespace

std::unique_ptr<Method> make_newton_proximal_point(const Setup& setup) {
  return std::make_unique<NewtonProximalPoint>(setup);
}

}  // namespace saddle
