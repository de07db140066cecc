// Any method, run on the centred problem and judged on the original one.

#include "linalg/vectors.hpp"
#include "methods/registry.hpp"

namespace saddle {
namespace {

Point centred_start(const Setup& setup, const Centring& centring) {
  if (norm(setup.op.comm(), setup.start.x()) > 0) return centring.forward(setup.start);
  Point cold(centring.model->op().space());
  centring.model->op().prox(cold, 0);
  return cold;
}

class Centred final : public Method {
 public:
  Centred(const MethodInfo& info, const Setup& setup, Centring centring)
      : centring_(std::move(centring)),
        judge_(setup.judge.through(centring_)),
        inner_(make_method(
            info, {*centring_.model, centring_.model->op(), centred_start(setup, centring_),
                   setup.parameters, judge_, setup.petsc_prefix, setup.notices})) {}

  const Point& point() override { return z_ = centring_.back(inner_->point()); }

  Index advance(const Budget& budget) override { return inner_->advance(budget); }
  bool polish(const Budget& budget) override { return inner_->polish(budget); }
  void declare(State& state) override { inner_->declare(state); }
  Index evaluations() const override { return inner_->evaluations(); }
  Index check_interval() const override { return inner_->check_interval(); }
  Index default_iteration_limit() const override { return inner_->default_iteration_limit(); }
  std::string stall() const override { return inner_->stall(); }
  Index patience() const override { return inner_->patience(); }
  bool is_stable() const override { return inner_->is_stable(); }

 private:
  Centring centring_;
  Judge judge_;
  std::unique_ptr<Method> inner_;
  Point z_;
};

}  // namespace

std::unique_ptr<Method> make_centred(const MethodInfo& info, const Setup& setup,
                                     Centring centring) {
  return std::make_unique<Centred>(info, setup, std::move(centring));
}

}  // namespace saddle
