#pragma once

#include <optional>

#include "finish/newton_system.hpp"

namespace saddle {

/// Second-order attempts to end a run of PDHG, on problems that are cheap enough to factor. Nothing
/// that they find is trusted: the caller's measure of the original problem decides.
/// All calls are collective.
class Finish {
 public:
  /// Analyses the matrix, without factoring yet.
  explicit Finish(AffineOperator& op);

  bool can_factor() const { return system_.can_factor(); }

  struct Request {
    const Point& start;
    double work;  ///< What the attempt may cost, in the units of Operator::work.
    double tolerance;
    bool may_follow_path;
    bool is_near;  ///< Whether the start's active set is likely to be about right.
    /// The residual of a candidate, or nothing to end the attempt.
    FunctionRef<std::optional<double>(const Point& point, const Point& stride)> measure;
    FunctionRef<bool()> should_pause;
  };

  struct Outcome {
    Point best = {};
    double residual = infinity;
    Index newton_steps = 0;
    bool has_followed_path = false;
  };

  Outcome attempt(const Request& request);

 private:
  AffineOperator& op_;
  Polyhedral problem_;
  NewtonSystem system_;
};

}  // namespace saddle
