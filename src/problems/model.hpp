#pragma once

#include <string>
#include <vector>

#include "problems/operator.hpp"
#include "saddle/summary.hpp"

namespace saddle {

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

  /// Convert in place between the operator's variables and those that the user reads and writes.
  virtual void to_user(Point& /*z*/) {}
  virtual void from_user(Point& /*z*/) {}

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
