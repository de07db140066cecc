#pragma once

#include <memory>
#include <optional>
#include <string>

#include "linalg/state.hpp"
#include "operators/affine_operator.hpp"

namespace saddle {

class LinearRoute;
class BlockRoute;
class DirectRoute;

/// Solves (J + diag(shift)) d = r for an affine operator, through KSP.
///
/// A system from a PDE gets a block preconditioner. Any other starts with a matrix-free iteration,
/// and tries that preconditioner if it is slow. Once the steps have cost as much as a sparse
/// factorization is predicted to, it factors, so it never takes much more than twice the time of
/// the better one. PETSc's -ksp_type or -pc_type replace these choices. All calls are collective.
class LinearSolver {
 public:
  /// Steps between two calls of `should_pause`.
  static constexpr Index poll_interval = 20;

  struct Goal {
    double tolerance;  ///< Relative to r.
    Index steps;
    /// A route with costly steps aims at a tolerance this many times looser, and then asks `review`
    /// about the d that it has: by what factor must its residual still fall? 1 ends the solve.
    double slack = 1;
    std::optional<FunctionRef<double()>> review = {};
  };

  struct Outcome {
    Index steps;
    bool was_cut_short;
    /// Whether d solves the equilibrated system well, whatever its residual in the given units.
    bool is_good_in_equilibrium = false;
  };

  LinearSolver(AffineOperator& op, PerPlayer<double> shift, const std::string& petsc_prefix,
               std::vector<std::string>& notices);
  LinearSolver(const LinearSolver&) = delete;
  LinearSolver& operator=(const LinearSolver&) = delete;
  ~LinearSolver();

  /// It overwrites r.
  Outcome solve(Point& r, Point& d, Goal goal, FunctionRef<bool()> should_pause);

  /// Makes later solves use the factorization. False if they do already, or cannot.
  bool switch_to_direct();

  /// The block preconditioner in use as PETSc options, or nothing.
  std::string petsc_options() const;

  /// Advice, if a solver that the user configured has broken down, or time was too short to factor.
  std::string failure() const;

  bool is_user_configured() const { return is_user_configured_; }
  Index products() const { return products_; }
  void declare(State& state);

 private:
  bool is_direct_cheaper(Index steps_in_this_solve);
  bool has_time_for(double steps);
  DirectRoute* direct();
  LinearRoute& route();
  bool try_blocks();
  void note(const std::string& notice);

  AffineOperator& op_;
  std::vector<std::string>& notices_;
  PerPlayer<double> shift_;
  std::string prefix_;
  bool is_user_configured_;
  std::unique_ptr<LinearRoute> iterative_;
  std::unique_ptr<BlockRoute> blocks_;
  bool may_try_blocks_;
  std::unique_ptr<DirectRoute> direct_;
  bool may_factor_;
  Index uses_direct_ = 0;
  Index products_ = 0;
  double seconds_a_step_ = 0;  // of the matrix-free iteration
  bool lacks_time_ = false;
};

}  // namespace saddle
