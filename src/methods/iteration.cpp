#include "methods/iteration.hpp"

#include <cmath>

#include "problems/natural_residual.hpp"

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
  if (setup.parameters.get("restart", 0) != 0)
    restarts_.emplace().begin(0, natural_residual_norm(op_, z_));
  if (is_averaged_ || restarts_) average_ = z_;
}

Index Iteration::advance(const Budget& budget) {
  const Index evaluations_before = op_.evaluations();
  for (Index taken = 0; taken < budget.steps; ++taken) {
    const double shrink = decay_ == 0 ? 1 : std::pow(static_cast<double>(k_ + 1), -decay_);
    step_ = {shrink * first_step_.x, shrink * first_step_.y};
    step();
    ++k_;
    if (!is_averaged_ && !restarts_) continue;
    average_weight_ += shrink;
    const double share = shrink / average_weight_;
    for (std::size_t i = 0; i < z_.size(); ++i) average_[i] += share * (z_[i] - average_[i]);
    if (restarts_ && k_ % RestartRule::interval == 0) consider_restart();
  }
  evaluations_ += op_.evaluations() - evaluations_before;
  return budget.steps;
}

void Iteration::consider_restart() {
  const double of_average = natural_residual_norm(op_, average_);
  const double of_last = natural_residual_norm(op_, z_);
  if (!restarts_->is_due(k_, std::min(of_average, of_last))) return;
  if (of_average < of_last) {
    z_ = average_;
    forget();
  }
  average_ = z_;
  average_weight_ = 0;
  restarts_->begin(k_, std::min(of_average, of_last));
}

void Iteration::declare(State& state) {
  state.add("z", z_);
  state.add("k", k_);
  state.add("evaluations", evaluations_);
  if (restarts_) restarts_->declare(state);
  if (is_averaged_ || restarts_) {
    state.add("average", average_);
    state.add("average_weight", average_weight_);
  }
  declare_memory(state);
}

}  // namespace saddle
