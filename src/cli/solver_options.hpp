#pragma once

#include "load/inputs.hpp"
#include "load/kinds.hpp"
#include "saddle/solve.hpp"

namespace saddle::cli {

OptionGroup method_options();
OptionGroup stopping_options();

std::optional<Criterion> parse_criterion(Arguments& arguments);

/// The method, its parameters and the limits.
Options parse_solver_options(Arguments& arguments);

/// --x0 and --y0.
class StartOptions {
 public:
  explicit StartOptions(Arguments& arguments) : sources_{{arguments, "x0"}, {arguments, "y0"}} {}

  /// Collective. A vector is null if its option was not given.
  PerPlayer<Vector> load(const Instance& instance) const;

 private:
  PerPlayer<Source> sources_;
};

}  // namespace saddle::cli
