#pragma once

#include <cmath>

#include "saddle/function_ref.hpp"

namespace saddle {

struct Tangent {
  double value;
  double slope;
};

/// A root of a nondecreasing function in [low, high], by Newton's method, with bisection where
/// that leaves the bracket. It returns the last point that it evaluated.
inline double find_root(FunctionRef<Tangent(double)> function, double guess, double low,
                        double high, double tolerance) {
  constexpr int most_steps = 200;
  constexpr int most_newton_steps = 40;
  double at = guess >= low && guess <= high ? guess : (low + high) / 2;
  for (int step = 1;; ++step) {
    const auto [value, slope] = function(at);
    if (!(std::abs(value) > tolerance) || step == most_steps) return at;
    (value < 0 ? low : high) = at;
    double next = at - value / slope;
    if (next == at) return at;
    if (!(next > low && next < high) || step > most_newton_steps) next = (low + high) / 2;
    if (!(next > low && next < high)) return at;
    at = next;
  }
}

}  // namespace saddle
