#include "operators/saddle_matrix.hpp"

#include <cmath>

#include "linalg/vectors.hpp"
#include "matrix/assemble.hpp"
#include "matrix/local_matrix.hpp"

namespace saddle {
namespace {

/// Where a player's entry lies in the stacked layout.
Index stacked_index(const Space& space, Player player, Index index) {
  const int rank = space[player].owner(index);
  return index + (player == Player::X ? space.y.start_of(rank) : space.x.start_of(rank + 1));
}

}  // namespace

Entries saddle_entries(const AffineOperator& op, const Point& shift) {
  const Space& space = op.space();
  const Layout stacked = stacked_layout(space);
  Entries entries{op.comm(), stacked.size(), stacked.size()};
  const auto add_to = [&](Player rows, Player columns, double factor) {
    return [&, rows, columns, factor](std::size_t i, Index j, double value) {
      const Index row = stacked.global(shift.offset(rows) + i);
      const Index column = stacked_index(space, columns, j);
      entries.add(row, column, factor * value);
      if (rows != columns && op.is_symmetric()) entries.add(column, row, factor * value);
    };
  };
  const Coupling& coupling = op.coupling();
  coupling.for_each_entry(add_to(coupling.leader(), coupling.follower(), coupling.factor()));
  if (!op.is_symmetric())
    for_each_nonzero(coupling.rows_of(Player::Y), add_to(Player::Y, Player::X, 1));
  for (const Player player : players) {
    if (Mat block = op.curvature(player).matrix())
      for_each_nonzero(block, add_to(player, player, sign_of(player)));
    for (std::size_t i = 0; i < space[player].local_size(); ++i) {
      const std::size_t row = shift.offset(player) + i;
      entries.store(stacked.global(row), stacked.global(row),
                    sign_of(player) * (op.curvature(player)[i] + shift[row]));
    }
  }
  return entries;
}

Matrix assemble_saddle_matrix(const AffineOperator& op, const Point& shift) {
  const Layout stacked = stacked_layout(op.space());
  return assemble_sparse(saddle_entries(op, shift), stacked, stacked);
}

SaddleRowNorms::SaddleRowNorms(const AffineOperator& op) : op_(op) {
  for (const Player player : players) {
    if (Mat block = op.curvature(player).matrix()) {
      curvature_[player] = std::make_unique<LineNorms>(block);
    }
  }
}

Point SaddleRowNorms::of_product(const Point& v) const {
  Point sums = op_.coupling().product_terms(v);
  for (const Player player : players) {
    const std::span<const double> own = v.of(player);
    if (curvature_[player]) {
      std::vector<double> by_rows(own.size());
      std::vector<double> same_by_columns(own.size());
      curvature_[player]->sum_terms(own, own, by_rows, same_by_columns);
      add_scaled(sums.of(player), 1, by_rows);
    } else if (!op_.curvature(player).is_zero()) {
      const std::span<double> total = sums.of(player);
      for (std::size_t i = 0; i < own.size(); ++i)
        total[i] += std::abs(op_.curvature(player)[i] * own[i]);
    }
  }
  return sums;
}

Point SaddleRowNorms::of_curvature(Fold fold, const Point& d) const {
  Point norms(op_.space());
  for (const Player player : players) {
    const std::span<const double> scales = d.of(player);
    const std::span<double> own = norms.of(player);
    if (curvature_[player]) {
      std::vector<double> same_by_columns(scales.size());
      curvature_[player]->measure(fold, scales, scales, own, same_by_columns);
    } else {
      for (std::size_t i = 0; i < own.size(); ++i) {
        own[i] = std::abs(op_.curvature(player)[i]) * square(scales[i]);
        if (fold == Fold::SumOfSquares) own[i] = square(own[i]);
      }
    }
  }
  return norms;
}

Point SaddleRowNorms::of_whole(Fold fold, const Point& d) const {
  Point norms = op_.coupling().line_norms(fold, d);
  const Point own = of_curvature(fold, d);
  for (std::size_t i = 0; i < own.size(); ++i) {
    norms[i] = fold == Fold::Largest ? std::max(norms[i], own[i]) : norms[i] + own[i];
  }
  return norms;
}

}  // namespace saddle
