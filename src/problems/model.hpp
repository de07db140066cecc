#pragma once

#include <optional>
#include <string>
#include <vector>

#include "problems/operator.hpp"
#include "saddle/summary.hpp"

namespace saddle {

/// A ray that shows a problem to be infeasible (in y) or unbounded (in x).
struct Proof {
  Status status;
  Point ray;
  Certificate certificate;
};

/// A kind of problem, translated: its saddle operator for the methods, and its own measure of a
/// point for the solver. All calls are collective.
class Model {
 public:
  Model() = default;
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;
  virtual ~Model() = default;

  virtual Operator& op() = 0;

  /// Fixes what a relative residual is relative to, where that depends on the start.
  virtual void set_start(const Point& /*start*/) {}

  virtual Certificate certify(const Point& z) = 0;

  /// The user's variables may differ from the operator's in scale, sign and even in layout.
  virtual const Space& user_space() { return op().space(); }
  virtual Point to_user(const Point& z) { return z; }
  virtual Point from_user(const Point& z) { return z; }

  /// Tests a direction as a proof that the problem has no solution. `is_feasible` tells whether
  /// some point has met the constraints, without which nothing is unbounded.
  virtual std::optional<Proof> test_ray(const Point& /*direction*/, bool /*is_feasible*/) {
    return std::nullopt;
  }

  /// A proof that needs no solve, such as a lower bound above its upper bound.
  std::optional<Status> known_verdict;

  /// What the user should know about any answer to this problem.
  std::vector<std::string> notices;
};

/// Makes a residual relative: to its size at 0, or else at the start.
class ResidualScale {
 public:
  /// `size_at(z)` is the norm of the residual vector at z.
  void set(const Space& space, const Point& start, FunctionRef<double(const Point&)> size_at) {
    reference_ = size_at(Point(space));
    if (reference_ == 0) reference_ = size_at(start);
    if (reference_ == 0) reference_ = 1;
  }

  double reference() const { return reference_; }

 private:
  double reference_ = 1;
};

}  // namespace saddle
