#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "saddle/layout.hpp"

namespace saddle {

enum class Status {
  Converged,  ///< The result meets the criterion on the original problem.
  IterationLimit,
  TimeLimit,
  Interrupted,
  Diverged,
  Infeasible,
  Unbounded,
};

/// The name that summary.json uses, such as "iteration_limit".
std::string_view to_string(Status status);

/// How good a point is, measured on the original, unscaled problem.
struct Certificate {
  double residual = 0;  ///< The normwise measure. docs/problems.md defines it for each kind.
  std::optional<double> objective = {};
  std::optional<double> gap = {};
  std::map<std::string, double> details = {};
};

/// Where a solve stands.
struct Progress {
  std::int64_t iterations = 0;
  /// Evaluations of the whole of F by the method. Set-up and checks are not counted.
  std::int64_t gradient_evaluations = 0;
  double seconds = 0;  ///< Since the first step.
  Certificate certificate = {};
};

/// What one step costs, averaged over this run's steps. Checks are left out.
struct StepProfile {
  double seconds = 0;
  double compute_seconds = 0;        ///< The mean over the ranks.
  double communication_seconds = 0;  ///< The same, waiting included.
  double imbalance = 1;              ///< The slowest rank's compute time over the mean.
  double messages = 0;               ///< That the busiest rank sends.
  double bytes = 0;
  double collectives = 0;
};

struct Summary : Progress {
  Status status = Status::IterationLimit;
  std::string method;                        ///< The one that ran, never "auto".
  std::map<std::string, double> parameters;  ///< Those it used, given or chosen.
  bool is_stationary_only =
      false;  ///< f is not convex-concave, so no point is known to be optimal.
  double setup_seconds = 0;
  StepProfile step;
  std::vector<std::string> notices;  ///< What the user should know before trusting the run.
  std::string advice;                ///< What to change, if it did not converge.
  /// The block preconditioner that ended the run, as PETSc options. Empty if there was none.
  std::string petsc_options = {};
  MatrixLayout layout = MatrixLayout::Rows;  ///< That the steps ran on, never Auto.
};

}  // namespace saddle
