#pragma once

#include <memory>

#include "blocks/field_split.hpp"
#include "kkt/linear_routes.hpp"

namespace saddle {

/// GMRES with a block preconditioner, for systems from PDEs. It tries its recipes in turn, for as
/// long as the one in use converges too slowly.
class BlockRoute final : public LinearRoute {
 public:
  /// A step costs about as much as this many products with K.
  static constexpr Index step_cost = 5;

  enum class Occasion {
    Start,      ///< Only what is surely from a PDE is worth the set-up.
    SlowSolve,  ///< Anything on a mesh is.
  };

  /// Collective. Null if it does not suit the operator.
  static std::unique_ptr<BlockRoute> make(AffineOperator& op, PerPlayer<double> shift,
                                          const std::string& petsc_prefix, Occasion occasion);

  /// Whether PETSc's options leave room for it.
  static bool is_allowed(const std::string& petsc_prefix);

  BlockRoute(AffineOperator& op, PerPlayer<double> shift, std::string petsc_prefix,
             std::unique_ptr<BlockSystem> system, std::vector<BlockRecipe> recipes);

  ShellKsp::Outcome solve(const Point& r, Point& d, const ShellKsp::Goal& goal) override;

  /// Whether the last solve gained many digits, in equilibrated units.
  bool has_convinced() const { return has_convinced_; }
  /// Whether every recipe has failed.
  bool has_given_up() const { return has_given_up_; }
  bool has_dropped_given_schur() const {
    return recipes_.front().schur == Schur::Given && current_ != 0;
  }
  const std::string& options() const { return options_; }

 private:
  void use_recipe(std::size_t index);
  bool change_recipe(double rate);
  ShellKsp::Outcome iterate(std::span<double> residual, std::span<double> solution,
                            const ShellKsp::Goal& goal);
  std::vector<double> reduced(const Point& r) const;
  void expand(std::span<const double> solution, const Point& r, Point& d) const;
  Point residual_of(const Point& r, const Point& d) const;

  AffineOperator& op_;
  PerPlayer<double> shift_;
  std::string prefix_;
  std::unique_ptr<BlockSystem> system_;
  std::vector<double> weights_;  // of the rows, so that the residual's norm is free of their units
  std::vector<double> unweighted_;
  std::vector<BlockRecipe> recipes_;
  std::vector<double> rates_;  // of those that have been tried: the digits gained by a step
  std::size_t current_ = 0;
  bool has_convinced_ = false;
  bool is_settled_ = false;
  bool has_given_up_ = false;
  std::unique_ptr<FieldSplit> split_;
  std::string options_;
};

}  // namespace saddle
