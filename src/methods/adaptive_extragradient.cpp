// Extragradient with restarts, and a step that follows the local Lipschitz ratio (Khobotov):
//   w = P(z - eta F(z)),  accepted if  eta |F(w) - F(z)| <= 0.9 |w - z|;   z+ = P(z - eta F(w)).

#include <cmath>

#include "linalg/vectors.hpp"
#include "methods/iteration.hpp"

namespace saddle {
namespace {

class AdaptiveExtragradient final : public Iteration {
 public:
  explicit AdaptiveExtragradient(const Setup& setup)
      : Iteration(setup, {.fixed_step = 1, .restarts = true}),
        eta_(step_.x),
        gradient_(z_),
        lookahead_(z_),
        ahead_(z_) {}

  Index patience() const override { return 1'000'000; }

 private:
  void step() override {
    constexpr int most_trials = 100;
    op_.evaluate(z_, gradient_);
    for (int trial = 1;; ++trial) {
      lookahead_ = z_;
      descend(lookahead_, gradient_);
      op_.evaluate(lookahead_, ahead_);
      const auto [moved, changed] =
          op_.comm().sum(std::array{local_squared_distance(lookahead_.all(), z_.all()),
                                    local_squared_distance(ahead_.all(), gradient_.all())});
      const double longest = changed == 0 ? infinity : std::sqrt(moved / changed);
      if (eta_ <= 0.9 * longest || trial == most_trials) {
        descend(z_, ahead_);
        if (moved > 0) eta_ = std::min(1.1 * eta_, 0.7 * longest);
        return;
      }
      eta_ = longest > 0 ? std::max(0.7 * longest, eta_ / 10)
                         : eta_ / 10;  // also where F is not finite
    }
  }

  void descend(Point& point, const Point& gradient) {
    add_scaled(point.all(), -eta_, gradient.all());
    op_.prox(point, eta_);
  }

  void declare_memory(State& state) override { state.add("eta", eta_); }

  double eta_;
  Point gradient_;
  Point lookahead_;
  Point ahead_;
};

}  // namespace

MethodInfo adaptive_extragradient_method() {
  return {
      .name = "adaptive-eg",
      .description = "restarted extragradient, with a step that adapts to F",
      .applies_to = "monotone problems whose L is unknown",
      .parameters = {parameter::step, parameter::scale},
      .make = [](const Setup& setup) { return std::make_unique<AdaptiveExtragradient>(setup); }};
}

}  // namespace saddle
