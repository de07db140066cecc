#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "problems/operator.hpp"
#include "saddle/summary.hpp"

namespace saddle {

class Model;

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

/// The same problem in variables that suit the methods better.
struct Centring {
  std::shared_ptr<Model> model;
  std::function<Point(const Point&)> forward;  ///< Collective, like the next.
  std::function<Point(const Point&)> back;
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

  /// The normwise measures, which cost about one step.
  virtual Certificate certify(const Point& z) = 0;

  /// The closer look, at a point of the sets whose certificate is finite.
  virtual Scrutiny scrutinise(const Point& z, const Certificate& certificate, double tolerance) = 0;

  /// An iteration leaves tiny values where a solution has zeros, and a row made of those alone is
  /// never right relative to its terms. This proposes the point without them.
  virtual std::optional<Point> tidy(const Point& /*z*/, double /*tolerance*/) {
    return std::nullopt;
  }

  /// Nothing, unless the data lie far from the origin and the kind can move them there.
  virtual std::optional<Centring> centring() { return std::nullopt; }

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

  virtual bool has_rays() { return false; }

  /// Tests a direction as a proof that the problem has no solution. Each entry may be off by
  /// `slack` times its terms. An unbounded ray proves nothing until `constraints` has a solution.
  virtual std::optional<Proof> test_ray(const Point& /*direction*/, double /*slack*/) {
    return std::nullopt;
  }

  /// For a kind with rays: the problem without its objective.
  virtual std::shared_ptr<Model> constraints() { return nullptr; }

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
