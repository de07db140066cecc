#pragma once

#include <cmath>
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

  virtual double& reference() { return reference_; }

  virtual Certificate certify(const Point& z) = 0;

  /// What must fall to the tolerance before a run ends. Not collective, like the next.
  virtual double stopping_error(const Certificate& certificate) const {
    return certificate.residual;
  }

  /// How far the point is from meeting the constraints.
  virtual double infeasibility(const Certificate& /*certificate*/) const { return 0; }

  /// Adds all that defines the problem, so that a checkpoint of another one is recognised.
  virtual void describe(Checksum& checksum) { op().describe(checksum); }

  /// The user's variables may differ from the operator's in scale, sign and even in layout.
  virtual const Space& user_space() { return op().space(); }
  virtual Point to_user(const Point& z) { return z; }
  virtual Point from_user(const Point& z) { return z; }

  /// Checkpoints hold the operator's variables in an order that does not depend on the rank count.
  virtual const Space& stored_space() { return op().space(); }
  virtual std::vector<double> to_stored(Player /*player*/, std::span<const double> values) {
    return {values.begin(), values.end()};
  }
  virtual void from_stored(Player /*player*/, std::span<const double> stored,
                           std::span<double> values) {
    std::ranges::copy(stored, values.begin());
  }

  /// Tests a direction as a proof that the problem has no solution. `is_feasible` tells whether
  /// some point has met the constraints, without which nothing is unbounded.
  virtual std::optional<Proof> test_ray(const Point& /*direction*/, bool /*is_feasible*/) {
    return std::nullopt;
  }

  /// A proof that needs no solve, such as a lower bound above its upper bound.
  std::optional<Status> known_verdict;

  /// Whether only samples of F exist, so that no residual can be promised.
  bool is_only_estimated = false;

  bool is_nonconvex = false;
  void mark_nonconvex(const std::string& reason) {
    is_nonconvex = true;
    notices.push_back(reason + ": a converged result is stationary, not optimal");
  }

  /// What the user should know about any answer to this problem.
  std::vector<std::string> notices;

 protected:
  /// Makes the reference the residual's size at 0, or else at the start.
  void set_reference(const Point& start, FunctionRef<double(const Point&)> size_at) {
    reference_ = size_at(Point(op().space()));
    if (!(reference_ > 0 && std::isfinite(reference_))) reference_ = size_at(start);
    if (reference_ == 0) reference_ = 1;
  }

 private:
  double reference_ = 1;
};

}  // namespace saddle
