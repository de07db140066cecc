#include "blocks/diagonals.hpp"

#include <cmath>

#include "linalg/lanczos.hpp"
#include "linalg/vectors.hpp"
#include "matrix/ghosts.hpp"

namespace saddle {
namespace {

/// Each row's sum of squares, with a weight for each column.
std::vector<double> weighted_squares(Mat matrix, std::span<const double> weights) {
  std::vector<double> sums(row_layout(matrix).local_size(), 0);
  const RowsWith rows(matrix, weights);
  for (std::size_t i = 0; i < sums.size(); ++i)
    rows.for_each_in_row(i,
                         [&](double value, double weight) { sums[i] += value * weight * value; });
  return sums;
}

/// The k for which -upper is most like k lower^T. It is 1 where K is symmetric.
double coupling_ratio(const Blocks& blocks, std::span<const double> weights) {
  const Layout layout = row_layout(blocks.C);
  std::vector<double> probe(layout.local_size());
  std::vector<double> by_upper(weights.size());
  std::vector<double> by_lower(weights.size());
  fill_random(layout, 0, probe);
  Kernel(blocks.upper).multiply(probe, by_upper);
  Kernel(blocks.lower).multiply_transpose(probe, by_lower);
  std::array<double, 2> sums{};
  for (std::size_t i = 0; i < weights.size(); ++i) {
    sums[0] -= by_lower[i] * weights[i] * by_upper[i];
    sums[1] += by_lower[i] * weights[i] * by_lower[i];
  }
  layout.comm().sum_in_place(sums);
  return sums[0] != 0 ? sums[0] / sums[1] : 1;
}

/// Notes the inverse pivots of the rows whose diagonal dwarfs the rest, in equilibrated units.
bool find_penalties(Mat own, Mat coupling, const PerField<std::vector<double>>& weights,
                    const Renumbering& order, double sign, std::span<double> inverse_pivots) {
  constexpr double negligible = 1e-7;
  std::vector<double> pivots = diagonal_of(own);
  std::vector<double> squares = weighted_squares(own, weights.first);
  add_scaled(squares, 1, weighted_squares(coupling, weights.second));
  for (std::size_t i = 0; i < pivots.size(); ++i) {
    const double others = squares[i] - pivots[i] * weights.first[i] * pivots[i];
    pivots[i] = others < negligible * pivots[i] ? sign / pivots[i] : 0;
  }
  std::vector<double> found(inverse_pivots.size());
  order.back(pivots, found);
  add_scaled(inverse_pivots, 1, found);
  return order.to().comm().any(local_max_abs(found) > 0);
}

}  // namespace

void find_diagonals(BlockSystem& system, bool is_symmetric) {
  Blocks& blocks = system.blocks;
  system.diagonals.first = diagonal_of(blocks.A);
  const std::vector<double> weights = reciprocals(system.diagonals.first);
  const double ratio = is_symmetric ? 1 : coupling_ratio(blocks, weights);
  if (ratio < 0) {
    system.signs.second *= -1;
    check(MatScale(blocks.lower, -1));
    check(MatScale(blocks.C, -1));
  }
  std::vector<double> diagonal = diagonal_of(blocks.C);
  for (double& entry : diagonal) entry = std::abs(entry);
  add_scaled(diagonal, std::abs(ratio), weighted_squares(blocks.lower, weights));

  // The multiplier of a constraint on the second field has a Schur complement of its own.
  const std::vector<double> borders = weighted_squares(blocks.C, reciprocals(diagonal));
  for (std::size_t j = 0; j < diagonal.size(); ++j) {
    if (diagonal[j] == 0) diagonal[j] = borders[j] > 0 ? borders[j] : 1;
  }
  system.diagonals.second = std::move(diagonal);
}

void find_penalties(BlockSystem& system) {
  const auto& [A, upper, lower, C] = system.blocks;
  PerField<std::vector<double>> weights{reciprocals(system.diagonals.first),
                                        reciprocals(system.diagonals.second)};
  const bool in_first = find_penalties(A, upper, weights, system.order.first, system.signs.first,
                                       system.inverse_pivots.of(system.players.first));
  std::swap(weights.first, weights.second);
  const bool in_second = find_penalties(C, lower, weights, system.order.second, system.signs.second,
                                        system.inverse_pivots.of(system.players.second));
  system.has_penalties = in_first || in_second;
}

}  // namespace saddle
