#pragma once

#include <vector>

#include "operators/affine_operator.hpp"
#include "sets/piecewise.hpp"

namespace saddle {

/// An affine problem as one symmetric Hessian with a Piece for each unknown, which is the form that
/// Newton steps need. A simplex becomes the orthant plus one multiplier for its sum; those come
/// last, on the last rank. Calls that take or give all the unknowns' values are collective.
struct Polyhedral {
  static constexpr double bytes_an_unknown = 300;  ///< That Newton steps hold.

  /// Collective. Whether the sets have barriers and at most one sum each, C is diagonal, and the
  /// ranks have room for the steps' vectors.
  static bool applies(const AffineOperator& op);

  explicit Polyhedral(AffineOperator& affine);

  bool is_game() const { return simplices.size() == players.size(); }

  /// out = Hessian * in
  void multiply(std::span<const double> in, std::span<double> out) const;

  /// The same with one block only: the opponent's effect on this player, and the simplices' sums.
  void couple(Player player, std::span<const double> in, std::span<double> out) const;

  /// A Point's entries, and estimates of the multipliers.
  std::vector<double> lift(const Point& z) const;

  /// The reverse. Not collective.
  Point to_point(std::span<const double> values) const;

  /// The length of each player's part.
  PerPlayer<double> norms(std::span<const double> values) const;

  /// Where a player's entries start among this rank's unknowns.
  std::size_t offset(Player player) const {
    return player == Player::X ? 0 : op.space().x.local_size();
  }

  struct Unknown {
    Player player;
    Piece piece;
    double linear;     ///< Its coefficient in f.
    double curvature;  ///< Its entry of A or C, if that is diagonal.
  };

  /// f gains  multiplier * (weights'u - 1).
  struct Sum {
    Player player;
    std::size_t first;  ///< Its first entry among this rank's of the player.
    std::span<const double> weights;
  };

  AffineOperator& op;
  std::vector<Sum> simplices;
  std::vector<Unknown> unknowns;
  Layout layout;

 private:
  void add_multipliers(std::span<const double> in, std::span<double> out) const;
};

}  // namespace saddle
