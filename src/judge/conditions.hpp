#pragma once

#include <memory>
#include <optional>

#include "operators/saddle_matrix.hpp"

namespace saddle {

/// The optimality conditions  0 in F(z) + the subdifferential of the sets,  one for each entry of
/// z: the sizes of their terms. Balance weighs a point against them. All calls are collective.
class Conditions {
 public:
  explicit Conditions(Operator& op) : op_(op) {}

  Operator& op() const { return op_; }

  /// Null unless F is affine and shows its entries.
  const AffineOperator* entries() const;

  /// |J| sizes, for F's Jacobian J at z. Without its entries, a few differences of F estimate it.
  Point terms(const Point& z, const Point& sizes);

  /// The d that equilibrates J; ones without its entries.
  const Point& scales();

  /// The largest entry of each player's own block of that equilibrated J.
  PerPlayer<double> scaled_curvature();

  /// A penalty or identity row fixes its own unknown, and its constant says nothing of the others'
  /// sizes. What does is the force of that unknown on their rows.
  struct Pinned {
    Point sizes;   ///< Of the unknowns that such rows fix, and 0 for the others.
    Point forces;  ///< |K| sizes, in the other rows.
  };
  /// Null if there are no such rows with a constant, or the problem has sets.
  const Pinned* pinned();

  /// A player's part of F(0).
  std::span<const double> constants(Player player);

  /// Where 0 is a solution the data have no size of their own, and the start's stands in. Null
  /// takes that back.
  void measure_from(const Point* start);
  const std::optional<Point>& start() const { return start_; }

 private:
  const SaddleRowNorms& norms();
  Point probe_terms(const Point& z, const Point& sizes);

  Operator& op_;
  std::unique_ptr<SaddleRowNorms> norms_;
  std::optional<Point> scales_;
  bool has_sought_pinned_ = false;
  std::optional<Pinned> pinned_;
  std::optional<PerPlayer<double>> scaled_curvature_;
  std::optional<Point> at_zero_;
  std::optional<Point> start_;
};

}  // namespace saddle
