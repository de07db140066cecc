#pragma once

#include <string>
#include <variant>
#include <vector>

#include "linalg/point.hpp"

namespace saddle {

/// The variables that carry a method from one step to the next, by name.
struct State {
  /// A vector that is laid out like one player.
  struct Part {
    Player player;
    std::span<double> values;
  };
  /// A span of numbers is the same on all ranks.
  using Variable = std::variant<Point*, Part, std::span<double>, Index*>;
  std::vector<std::pair<std::string, Variable>> variables;

  void add(std::string name, Variable variable) {
    variables.emplace_back(std::move(name), variable);
  }
  void add(std::string name, Point& point) { add(std::move(name), Variable(&point)); }
  void add(std::string name, double& number) { add(std::move(name), std::span(&number, 1)); }
  void add(std::string name, Index& count) { add(std::move(name), Variable(&count)); }
};

}  // namespace saddle
