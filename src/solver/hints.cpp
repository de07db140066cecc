#include "solver/hints.hpp"

#include <algorithm>

namespace saddle {
namespace {

std::vector<std::span<double>> hints_of(const Operator& op) {
  std::vector<std::span<double>> all;
  for (const Player player : players) {
    for (const ProductSet::Part& part : op.set(player).parts()) all.push_back(part.block->hints());
  }
  return all;
}

}  // namespace

void forget_hints(const Operator& op) {
  for (const std::span<double> hints : hints_of(op)) std::ranges::fill(hints, 0);
}

void declare_hints(const Operator& op, State& state) {
  for (const Player player : players) {
    const std::string name = player == Player::X ? "run.x_hints" : "run.y_hints";
    const std::span<const ProductSet::Part> parts = op.set(player).parts();
    state.add(name, parts.empty() ? std::span<double>() : parts[0].block->hints());
    for (std::size_t k = 1; k < parts.size(); ++k)
      state.add(name + std::to_string(k), parts[k].block->hints());
  }
}

void keeping_hints(const Operator& op, FunctionRef<void()> work) {
  const std::vector<std::span<double>> all = hints_of(op);
  std::vector<double> saved;
  for (const std::span<double> hints : all) saved.insert(saved.end(), hints.begin(), hints.end());
  work();
  std::size_t next = 0;
  for (const std::span<double> hints : all) {
    for (double& hint : hints) hint = saved[next++];
  }
}

}  // namespace saddle
