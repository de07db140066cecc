#include "methods/iteration.hpp"

#include <cmath>

namespace saddle {
namespace {

Steps choose_steps(const Setup& setup, const Iteration::Defaults& defaults) {
  Parameters& parameters = setup.parameters;
  const Steps fallback = parameters.is_given("step") ? equal_steps(parameters.get("step", 0))
                                                     : defaults.steps(setup.spectrum());
  return {parameters.get("step", fallback.x), parameters.get("step-y", fallback.y)};
}

}  // namespace

Iteration::Iteration(const Setup& setup, const Defaults& defaults)
    : op_(setup.op), z_(setup.start), step_(choose_steps(setup, defaults)), first_step_(step_) {
  const bool decaying_average = defaults.decaying_average && !setup.parameters.is_given("step");
  decay_ = setup.parameters.get("decay", decaying_average ? 0.5 : 0);
  is_averaged_ = setup.parameters.get("average", decaying_average ? 1 : 0) != 0;
  if (is_averaged_) average_ = z_;
}

Index Iteration::advance(const Budget& budget) {
  const Index evaluations_before = op_.evaluations();
  for (Index taken = 0; taken < budget.steps; ++taken, ++k_) {
    const double shrink = decay_ == 0 ? 1 : std::pow(static_cast<double>(k_ + 1), -decay_);
    step_ = {shrink * first_step_.x, shrink * first_step_.y};
    step();
    if (!is_averaged_) continue;
    average_weight_ += shrink;
    const double share = shrink / average_weight_;
    for (std::size_t i = 0; i < z_.size(); ++i) average_[i] += share * (z_[i] - average_[i]);
  }
  evaluations_ += op_.evaluations() - evaluations_before;
  return budget.steps;
}

void Iteration::declare(State& state) {
  state.add("z", z_);
  state.add("k", k_);
  state.add("evaluations", evaluations_);
  if (is_averaged_) {
    state.add("average", average_);
    state.add("average_weight", average_weight_);
  }
  declare_memory(state);
}

}  // namespace saddle
