#pragma once

#include <optional>

#include "finish/newton_system.hpp"

namespace saddle {

/// Second-order attempts to end a run of PDHG, on problems that are cheap enough to factor. Nothing
/// that they find is trusted: the caller's measure of the original problem decides.
/// All calls are collective.
class Finish {
 public:
  static bool applies(const AffineOperator& op);

  /// About how many steps of PDHG it takes to find out what an attempt would cost. Not collective.
  static Index analysis_steps(const AffineOperator& op);

  explicit Finish(AffineOperator& op) : op_(op) {}

  struct Request {
    const Point& start;
    double work;  ///< What the attempt may cost, in the units of Operator::work.
    double work_so_far;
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
    bool is_hopeless = false;  ///< Whether the problem is too large for any attempt.
  };

  Outcome attempt(const Request& request);

 private:
  class Attempt;

  bool prepare_whole_problem();
  void solve_whole_problem(const Request& request, Attempt& attempt);

  AffineOperator& op_;
  std::optional<Polyhedral> problem_;
  std::optional<NewtonSystem> system_;
};

}  // namespace saddle
