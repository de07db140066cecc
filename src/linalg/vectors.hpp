#pragma once

#include <limits>
#include <span>
#include <vector>

#include "parallel/comm.hpp"

namespace saddle {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// The error that rounding may leave in a computed sum, relative to the sizes of its terms.
inline constexpr double sum_rounding = 64 * std::numeric_limits<double>::epsilon();
/// The same where a few terms dominate, such as a timestamp's and the intercept's.
inline constexpr double short_sum_rounding = sum_rounding / 8;

constexpr double square(double value) { return value * value; }

/// How far a magnitude exceeds an allowance. It keeps a NaN.
constexpr double excess(double magnitude, double allowance) {
  return magnitude <= allowance ? 0 : magnitude - allowance;
}

/// error / size, where no error is none even against a size of 0.
constexpr double relative(double error, double size) { return error == 0 ? 0 : error / size; }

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

/// A 0 stays 0.
std::vector<double> reciprocals(std::span<const double> values);

/// y += factor * x
void add_scaled(std::span<double> y, double factor, std::span<const double> x);
void scale(std::span<double> values, double factor);

}  // namespace saddle
