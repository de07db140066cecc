// A method of the caller's own, which works on PETSc vectors.

#include "matrix/validate.hpp"
#include "methods/iteration.hpp"
#include "methods/registry.hpp"
#include "parallel/callback_guard.hpp"
#include "parallel/fail.hpp"
#include "parallel/petsc.hpp"
#include "saddle/callbacks.hpp"

namespace saddle {
namespace {

class Custom final : public Iteration, private Oracle {
 public:
  Custom(const Setup& setup, CustomMethod method)
      : Iteration(setup, {.fixed_step = 1}),
        method_(std::move(method)),
        layout_(stacked_layout(op_.space())),
        memory_(method_.memory, Point(op_.space())),
        in_(op_.space()),
        out_(op_.space()),
        guard_(op_.comm()) {
    vectors_.push_back(wrap(layout_, z_.all()));
    for (Point& point : memory_)
      handles_.push_back(vectors_.emplace_back(wrap(layout_, point.all())));
  }

 private:
  void step() override {
    for (const Vector& vector : vectors_) mark_changed(vector);
    guard_.run([&] { method_.step(*this, vectors_[0], handles_, k_); });
  }

  void declare_memory(State& state) override {
    for (std::size_t k = 0; k < memory_.size(); ++k)
      state.add("memory_" + std::to_string(k), memory_[k]);
  }

  void evaluate(Vec z, Vec image) override {
    std::ranges::copy(local_values(z), in_.all().begin());
    op_.evaluate(in_, out_);
    set_local_values(image, out_.all());
  }

  void prox(Vec z, double step) override {
    std::ranges::copy(local_values(z), in_.all().begin());
    op_.prox(in_, step);
    set_local_values(z, in_.all());
  }

  double lipschitz() override { return op_.spectrum().lipschitz; }

  CustomMethod method_;
  Layout layout_;
  std::vector<Point> memory_;
  Point in_;
  Point out_;
  std::vector<Vector> vectors_;  // over z and the memory, which they do not own
  std::vector<Vec> handles_;
  CallbackGuard guard_;
};

}  // namespace

MethodInfo describe_custom(const CustomMethod& method) {
  if (!method.step) reject("the custom method has no step");
  require_at_least(method.memory, 0, "the custom method's memory");
  return {method.name,
          "",
          "",
          {parameter::average, parameter::random_iterate, parameter::batch, parameter::batch_y,
           parameter::seed},
          [&method](const Setup& setup) { return std::make_unique<Custom>(setup, method); }};
}

}  // namespace saddle
