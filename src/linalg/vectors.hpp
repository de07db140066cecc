#pragma once

#include <limits>
#include <span>

#include "parallel/comm.hpp"

namespace saddle {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

constexpr double square(double value) { return value * value; }

/// This rank's share of a dot product.
double local_dot(std::span<const double> a, std::span<const double> b);
double local_squared_distance(std::span<const double> a, std::span<const double> b);
/// Infinite if an entry is NaN.
double local_max_abs(std::span<const double> values);

/// Collective. The 2-norm, also where the squares would overflow or underflow.
double norm(const Comm& comm, std::span<const double> values);

struct Interval {
  double least;
  double most;
};

/// Collective.
Interval range_of(const Comm& comm, std::span<const double> values);

/// y += factor * x
void add_scaled(std::span<double> y, double factor, std::span<const double> x);
void scale(std::span<double> values, double factor);

}  // namespace saddle
