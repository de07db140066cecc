// Gradient descent-ascent (Arrow, Hurwicz and Uzawa):  z+ = P(z - eta F(z)).
// The alternating form moves x first, and then y from the new x.

#include <fmt/format.h>

#include "linalg/vectors.hpp"
#include "methods/iteration.hpp"

namespace saddle {
namespace {

Steps default_steps(const Spectrum& spectrum, bool is_bounded) {
  const double L = spectrum.lipschitz;
  if (spectrum.modulus() > 0) return equal_steps(spectrum.modulus() / L / L);
  // With one curved player, each rotating mode is damped by half of that curvature.
  const double one_sided = std::max(spectrum.convexity.x, spectrum.convexity.y);
  return equal_steps(one_sided > 0 && !is_bounded ? one_sided / L / L / 2 : 1 / (2 * L));
}

class Gda final : public Iteration {
 public:
  Gda(const Setup& setup, const Defaults& defaults, bool alternates, bool is_hopeless)
      : Iteration(setup, defaults), alternates_(alternates), is_hopeless_(is_hopeless) {}

  Index default_iteration_limit() const override {
    return is_hopeless_ ? 10'000 : Iteration::default_iteration_limit();
  }

 private:
  void step() override {
    const auto descend = [&](const Slice& slice) {
      const double eta = step_[slice.player];
      slice.each([&](std::size_t i, double f) { z_[i] -= eta * f; });
      op_.prox(slice, z_, eta);
    };
    if (alternates_) {
      op_.sweep_in_turn(Player::X, z_, [&](const Slice& slice) {
        descend(slice);
        slice.replace_by(z_);
      });
    } else {
      op_.sweep(z_, descend);
    }
  }

  bool alternates_;
  bool is_hopeless_;
};

std::unique_ptr<Method> make_gda(const Setup& setup, bool alternates) {
  const bool is_bounded = setup.op.sets().x.is_bounded() && setup.op.sets().y.is_bounded();
  const bool averages =
      is_bounded && !setup.parameters.is_given("step") && setup.spectrum().modulus() == 0;
  const bool is_hopeless = setup.op.is_bilinear() && !averages &&
                           !setup.parameters.is_given("batch") &&
                           setup.parameters.get("average", 0) == 0;
  if (is_hopeless) {
    setup.notices.push_back(fmt::format(
        "{} cannot converge on a bilinear problem, whatever the step: its iterates {} the "
        "solution. dgda, eg, ogda and pp can, and auto is the fastest",
        alternates ? "alt-gda" : "gda", alternates ? "circle" : "spiral away from"));
  }
  const auto steps = [&](const Spectrum& spectrum) { return default_steps(spectrum, is_bounded); };
  return std::make_unique<Gda>(
      setup,
      Iteration::Defaults{
          .steps = steps, .two_timescale = Steps{1.0 / 64, 1}, .decaying_average = averages},
      alternates, is_hopeless);
}

}  // namespace

MethodInfo gda_method() {
  return {.name = "gda",
          .description = "gradient descent-ascent",
          .applies_to = "strongly convex-concave problems; bounded sets, averaged",
          .parameters = with_iteration_parameters({}),
          .make = [](const Setup& setup) { return make_gda(setup, false); }};
}

MethodInfo alternating_gda_method() {
  return {.name = "alt-gda",
          .description = "alternating GDA: x first, then y",
          .applies_to = "the same as gda",
          .parameters = with_iteration_parameters({}),
          .make = [](const Setup& setup) { return make_gda(setup, true); }};
}

}  // namespace saddle
