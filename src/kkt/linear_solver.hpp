#pragma once

#include <memory>
#include <string>

#include "linalg/state.hpp"
#include "operators/affine_operator.hpp"

namespace saddle {

class LinearRoute;
class DirectRoute;

/// Solves (J + diag(shift)) d = r for an affine operator, through KSP.
///
/// It starts with a matrix-free iteration. Once that has cost as much as a sparse factorization is
/// predicted to, it factors, so it never takes much more than twice the time of the better one.
/// PETSc's -ksp_type or -pc_type replace these choices. All calls are collective.
class LinearSolver {
 public:
  /// Steps between two calls of `should_pause`.
  static constexpr Index poll_interval = 20;

  struct Goal {
    double tolerance;  ///< Relative to r.
    Index steps;
  };

  struct Outcome {
    Index steps;
    bool was_cut_short;
  };

  LinearSolver(AffineOperator& op, PerPlayer<double> shift, const std::string& petsc_prefix);
  LinearSolver(const LinearSolver&) = delete;
  LinearSolver& operator=(const LinearSolver&) = delete;
  ~LinearSolver();

  /// It overwrites r.
  Outcome solve(Point& r, Point& d, Goal goal, FunctionRef<bool()> should_pause);

  /// Makes later solves use the factorization. False if they do already, or cannot.
  bool switch_to_direct();

  /// Advice, if a solver that the user configured has broken down, or time was too short to factor.
  std::string failure() const;

  bool is_user_configured() const { return is_user_configured_; }
  Index products() const { return products_; }
  void declare(State& state);

 private:
  bool is_direct_cheaper(Index steps_in_this_solve);
  bool has_time_for(double steps);
  DirectRoute* direct();

  AffineOperator& op_;
  PerPlayer<double> shift_;
  std::string prefix_;
  bool is_user_configured_;
  std::unique_ptr<LinearRoute> iterative_;
  std::unique_ptr<DirectRoute> direct_;
  bool may_factor_;
  Index uses_direct_ = 0;
  Index products_ = 0;
  double seconds_a_step_ = 0;  // of the iteration
  bool lacks_time_ = false;
};

}  // namespace saddle
