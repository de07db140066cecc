#pragma once

#include "linalg/point.hpp"
#include "saddle/function_ref.hpp"

namespace saddle {

/// Sees each candidate of a finish, and the step that led to it. Returns whether to go on.
using Review = FunctionRef<bool(const Point& point, const Point& stride)>;

/// What a finish may spend.
struct Allowance {
  Index steps;  ///< Counts down.
  FunctionRef<bool()> should_pause;

  bool take_step() {
    if (steps <= 0 || should_pause()) return false;
    --steps;
    return true;
  }
};

}  // namespace saddle
