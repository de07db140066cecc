#pragma once

#include <petscvec.h>

#include <concepts>
#include <functional>
#include <limits>
#include <variant>

namespace saddle {

struct Free {};

/// One number for all entries, or a vector with one for each. It may be infinite.
struct BoxBound : std::variant<double, Vec> {
  using variant::variant;
  BoxBound(const variant& bound) : variant(bound) {}
  BoxBound(std::integral auto number) : variant(static_cast<double>(number)) {}
};

struct Box {
  BoxBound lower = -std::numeric_limits<double>::infinity();
  BoxBound upper = std::numeric_limits<double>::infinity();
};

/// The Euclidean ball around 0.
struct Ball {
  double radius = 1;
};

/// Entries that are at least 0 and sum to 1.
struct Simplex {};

/// The points p of the simplex with  |p - 1/n|_1 / 2 <= radius.
struct TvBall {
  double radius = 0;
};

/// The points p of the simplex with  sum of p_i log(n p_i) <= radius.
struct KlBall {
  double radius = 0;
};

/// No constraint, but the player pays weight * |.|_1.
struct L1 {
  double weight = 0;
};

/// A convex set or regulariser g of the caller's own.
struct CustomSet {
  /// Replaces v by the argmin over u of  step g(u) + |u - v|^2 / 2,  which for a set is the
  /// projection. The step may be 0. All ranks call it together.
  std::function<void(Vec v, double step)> prox;
  bool is_bounded = false;
};

using Set = std::variant<Free, Box, Ball, Simplex, TvBall, KlBall, L1, CustomSet>;

}  // namespace saddle
