// Smoothed GDA (Zhang, Xiao, Sun and Luo), with an anchor w that trails x:
//   x+ = P(x - eta (grad_x f(x, y) + p (x - w)))
//   y+ = P(y + eta_y grad_y f(x+, y))
//   w+ = w + beta (x+ - w)

#include "methods/iteration.hpp"

namespace saddle {
namespace {

class SmoothedGda final : public Iteration {
 public:
  SmoothedGda(const Setup& setup, double smoothing)
      : Iteration(
            setup, {[&](const Spectrum& spectrum) {
              // The smoothed x problem has the Lipschitz constant L + p.
              return Steps{1 / (spectrum.lipschitz + smoothing), 1 / (2 * spectrum.lipschitz)};
            }}),
        smoothing_(smoothing),
        anchor_rate_(setup.parameters.get("anchor-rate", 0.25)),
        anchor_(z_) {}

 private:
  void step() override {
    op_.sweep_in_turn(Player::X, z_, [&](const Slice& slice) {
      const bool is_x = slice.player == Player::X;
      const double eta = step_[slice.player];
      const double p = is_x ? smoothing_ : 0;
      const double beta = anchor_rate_;
      slice.each([&](std::size_t i, double f) { z_[i] -= eta * (f + p * (z_[i] - anchor_[i])); });
      op_.prox(slice, z_, eta);
      if (!is_x) return;
      slice.each([&](std::size_t i, double) { anchor_[i] += beta * (z_[i] - anchor_[i]); });
      slice.replace_by(z_);
    });
  }

  void declare_memory(State& state) override { state.add("anchor", anchor_); }
  void forget() override { anchor_ = z_; }

  double smoothing_;
  double anchor_rate_;
  Point anchor_;
};

std::unique_ptr<Method> make_smoothed_gda(const Setup& setup) {
  return std::make_unique<SmoothedGda>(
      setup, setup.parameters.get("smoothing", [&] { return 2 * setup.spectrum().lipschitz; }));
}

}  // namespace

MethodInfo smoothed_gda_method() {
  return {
      .name = "smoothed-gda",
      .description = "alternating GDA with a trailing anchor on x",
      .applies_to = "problems that are concave in y",
      .parameters = with_iteration_parameters(
          {{"smoothing", Range::NonNegative, "smoothed-gda: the pull towards the anchor (2L)"},
           {"anchor-rate", Range::Fraction, "smoothed-gda: how fast the anchor follows x (0.25)"}}),
      .make = make_smoothed_gda};
}

}  // namespace saddle
