#pragma once

#include <optional>

#include "methods/method.hpp"
#include "methods/restart.hpp"

namespace saddle {

using Steps = PerPlayer<double>;

/// A textbook method: a rule that takes z to the next z. This base supplies what all of them share:
/// the step sizes, their decay, the averaged iterate, and restarts.
class Iteration : public Method {
 public:
  /// A method's choices where the user makes none.
  struct Defaults {
    FunctionRef<Steps(const Spectrum&)> steps;
    bool decaying_average = false;  ///< 1/sqrt(k) steps and averaging, unless a step is given.
  };

  Iteration(const Setup& setup, const Defaults& defaults);

  Index advance(const Budget& budget) override;
  const Point& point() final { return is_averaged_ ? average_ : z_; }
  void declare(State& state) final;
  Index evaluations() const override { return evaluations_; }

 protected:
  virtual void step() = 0;

  /// Names the variables that the rule keeps besides z.
  virtual void declare_memory(State& /*state*/) {}

  /// Resets those variables, as at a start from z.
  virtual void forget() {}

  Operator& op_;
  Point z_;
  Steps step_;   ///< For the current step, decay included.
  Index k_ = 0;  ///< Steps taken.

 private:
  void consider_restart();

  Steps first_step_;
  double decay_;
  bool is_averaged_;
  Point average_;
  double average_weight_ = 0;
  std::optional<RestartRule> restarts_;
  Index evaluations_ = 0;
};

constexpr Steps equal_steps(double step) { return {step, step}; }

}  // namespace saddle
