// Adam's moment estimates (Kingma and Ba), applied to F:
//   m = b1 m + (1 - b1) F,   v = b2 v + (1 - b2) F^2,   z+ = P(z - eta m' / (sqrt(v') + epsilon)),
// where ' undoes the bias of starting from 0. RMSprop has b1 = 0 and leaves that bias in. ExtraAdam
// (Gidel et al.) takes such a step in both lines of extragradient.

#include <cmath>

#include "methods/iteration.hpp"

namespace saddle {
namespace {

enum class Variant { Adam, Rmsprop, ExtraAdam };

class Adam final : public Iteration {
 public:
  Adam(const Setup& setup, Variant variant)
      : Iteration(setup, {.fixed_step = 1e-3}),
        variant_(variant),
        beta1_(variant == Variant::Rmsprop ? 0 : setup.parameters.get("beta1", 0.5)),
        beta2_(setup.parameters.get("beta2", 0.999)),
        mean_(op_.space()),
        mean_square_(op_.space()),
        lookahead_(variant == Variant::ExtraAdam ? z_ : Point()) {}

 private:
  void step() override {
    if (variant_ != Variant::ExtraAdam) return move(z_, z_, k_ + 1);
    move(z_, lookahead_, 2 * k_ + 1);
    draw_again(1);
    move(lookahead_, z_, 2 * k_ + 2);
  }

  void move(const Point& at, Point& target, Index updates) {
    constexpr double epsilon = 1e-8;
    const double b1 = beta1_;
    const double b2 = beta2_;
    const double mean_gain = 1 / (1 - std::pow(b1, updates));
    const double square_gain = variant_ == Variant::Rmsprop ? 1 : 1 / (1 - std::pow(b2, updates));
    op_.sweep(at, [&](const Slice& slice) {
      const double eta = step_[slice.player];
      slice.each([&](std::size_t i, double f) {
        mean_[i] = b1 * mean_[i] + (1 - b1) * f;
        mean_square_[i] = b2 * mean_square_[i] + (1 - b2) * f * f;
        target[i] = z_[i] - eta * mean_gain * mean_[i] /
                                (std::sqrt(square_gain * mean_square_[i]) + epsilon);
      });
      op_.prox(slice, target, eta);
    });
  }

  void declare_memory(State& state) override {
    state.add("mean", mean_);
    state.add("mean_square", mean_square_);
  }

  Variant variant_;
  double beta1_;
  double beta2_;
  Point mean_;
  Point mean_square_;
  Point lookahead_;
};

constexpr ParameterInfo beta1{"beta1", Range::Decay,
                              "adam, extra-adam: the memory of the mean (0.5)"};
constexpr ParameterInfo beta2{"beta2", Range::Decay,
                              "adam, extra-adam, rmsprop: the memory of the mean square (0.999)"};

}  // namespace

MethodInfo adam_method() {
  return {.name = "adam",
          .description = "Adam's moment estimates, applied to F",
          .applies_to = "sampled and nonconvex problems, without a guarantee",
          .parameters = with_iteration_parameters({beta1, beta2}),
          .make = [](const Setup& setup) { return std::make_unique<Adam>(setup, Variant::Adam); }};
}

MethodInfo rmsprop_method() {
  return {
      .name = "rmsprop",
      .description = "the same without the mean",
      .applies_to = "the same as adam",
      .parameters = with_iteration_parameters({beta2}),
      .make = [](const Setup& setup) { return std::make_unique<Adam>(setup, Variant::Rmsprop); }};
}

MethodInfo extra_adam_method() {
  return {
      .name = "extra-adam",
      .description = "Adam's step in both lines of extragradient",
      .applies_to = "the same as adam",
      .parameters = with_iteration_parameters({beta1, beta2, parameter::independent}),
      .make = [](const Setup& setup) { return std::make_unique<Adam>(setup, Variant::ExtraAdam); }};
}

}  // namespace saddle
