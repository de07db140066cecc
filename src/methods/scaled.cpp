// Any method, run on the equilibrated problem.

#include "methods/registry.hpp"
#include "parallel/fail.hpp"
#include "problems/scaling.hpp"

namespace saddle {
namespace {

class Scaled final : public Method {
 public:
  Scaled(const MethodInfo& info, const Setup& setup, AffineOperator& original)
      : original_(original),
        problem_(original),
        inner_(info.make({setup.model, problem_.op(), problem_.to_scaled(setup.start),
                          setup.parameters, setup.judge, setup.petsc_prefix, setup.notices})),
        z_(setup.start) {}

  const Point& point() override {
    problem_.to_original(inner_->point(), z_);
    original_.prox(z_, 0);  // unscaling may round an entry across its bound
    return z_;
  }

  Index advance(const Budget& budget) override { return inner_->advance(budget); }
  void declare(State& state) override { inner_->declare(state); }
  Index evaluations() const override { return inner_->evaluations(); }
  Index default_iteration_limit() const override { return inner_->default_iteration_limit(); }

 private:
  AffineOperator& original_;
  Equilibrated problem_;
  std::unique_ptr<Method> inner_;
  Point z_;
};

}  // namespace

std::unique_ptr<Method> make_scaled(const MethodInfo& info, const Setup& setup) {
  auto* affine = dynamic_cast<AffineOperator*>(&setup.op);
  if (affine == nullptr) reject("scaling needs a problem that is given by matrices");
  return std::make_unique<Scaled>(info, setup, *affine);
}

}  // namespace saddle
