#pragma once

#include <vector>

#include "problems/affine_operator.hpp"
#include "sets/piecewise.hpp"

namespace saddle {

/// An affine problem as one symmetric matrix with a Piece for each unknown, which is the form that
/// active-set steps need. A simplex becomes the orthant plus one multiplier for its sum; those come
/// last, on the last rank. All calls are collective.
struct Polyhedral {
  /// Whether the sets are polyhedral, C is diagonal, and the matrix is small enough to analyse.
  static bool applies(const AffineOperator& op);

  explicit Polyhedral(AffineOperator& op);

  /// A Point's entries, and estimates of the multipliers.
  std::vector<double> lift(AffineOperator& op, const Point& z) const;

  /// The reverse. Not collective.
  Point to_point(std::span<const double> values) const;

  /// The length of each player's part.
  PerPlayer<double> norms(std::span<const double> values) const;

  struct Unknown {
    Player player;
    Piece piece;
    double linear;     ///< Its coefficient in f.
    double curvature;  ///< C's entry, for an unknown of y.
  };

  Space space;
  bool is_bilinear;
  std::vector<Unknown> unknowns;
  Layout layout;
  Matrix matrix;  ///< The Hessian of f, with its whole diagonal stored.
};

}  // namespace saddle
