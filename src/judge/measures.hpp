#pragma once

#include <cmath>
#include <optional>

#include "operators/operator.hpp"
#include "saddle/summary.hpp"

namespace saddle {

/// A ray that shows a problem to be infeasible (in y) or unbounded (in x).
struct Proof {
  Status status;
  Point ray;
  Certificate certificate;
};

/// A point's errors in measures that no choice of units changes, less what rounding can explain.
struct Scrutiny {
  /// Of the worst row, column or coordinate, against its own terms. A certified gap needs none.
  std::optional<double> entry_error = {};
  /// Of the objective, against the part of it that varies.
  std::optional<double> gap_error = {};
  double residual = 0;  ///< The certificate's.
  /// Falls steadily on the way to a solution, as the worst entry's error does not. It steers the
  /// methods, and promises nothing.
  double distance = 0;
  double violation = 0;  ///< For a program: the entry error of its rows alone.

  /// For a point whose residual fails anyway, where a closer look would be wasted.
  static Scrutiny from_afar(const Certificate& certificate) {
    return {.residual = certificate.residual, .distance = certificate.residual};
  }
};

/// Rounding is never taken to explain a larger residual of a linear system.
inline constexpr double largest_rounded_residual = 1e-3;

/// How a kind of problem measures a point or a ray, for the judge. All calls are collective.
class Measures {
 public:
  Measures() = default;
  Measures(const Measures&) = delete;
  Measures& operator=(const Measures&) = delete;
  virtual ~Measures() = default;

  virtual Operator& op() = 0;

  /// Whether any point can be promised to be a solution.
  virtual bool can_converge() const = 0;

  /// Fixes what a relative residual is relative to, where that depends on the start.
  virtual void set_start(const Point& /*start*/) {}
  double& reference() { return reference_; }

  /// The normwise measures, which cost about one step.
  virtual Certificate certify(const Point& z) = 0;

  /// The closer look, at a point of the sets whose certificate is finite.
  virtual Scrutiny scrutinise(const Point& z, const Certificate& certificate, double tolerance) = 0;

  /// An iteration leaves tiny values where a solution has zeros, and a row made of those alone is
  /// never right relative to its terms. This proposes the point without them.
  virtual std::optional<Point> tidy(const Point& /*z*/, double /*tolerance*/) {
    return std::nullopt;
  }

  virtual bool has_rays() { return false; }

  /// Tests a direction as a proof that the problem has no solution. Each entry may be off by
  /// `slack` times its terms. An unbounded ray proves nothing until a feasible point is found.
  virtual std::optional<Proof> test_ray(const Point& /*direction*/, double /*slack*/) {
    return std::nullopt;
  }

 protected:
  /// Makes the reference the residual's size at 0, or else at the start. Returns whether it took
  /// the start.
  bool set_reference(const Point& start, FunctionRef<double(const Point&)> size_at) {
    reference_ = size_at(Point(op().space()));
    const bool takes_start = !(reference_ > 0 && std::isfinite(reference_));
    if (takes_start) reference_ = size_at(start);
    if (reference_ == 0) reference_ = 1;
    return takes_start;
  }

 private:
  double reference_ = 1;
};

}  // namespace saddle
