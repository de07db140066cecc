#include "blocks/state_equation.hpp"

#include <cmath>
#include <numeric>
#include <tuple>

#include "linalg/vectors.hpp"
#include "matrix/assemble.hpp"

namespace saddle {
namespace {

std::vector<double> own_numbers(const Layout& layout) {
  std::vector<double> numbers(layout.local_size());
  std::iota(numbers.begin(), numbers.end(), static_cast<double>(layout.begin()));
  return numbers;
}

/// What the rows of `upper` look like. One of a square operator peaks at its own node.
struct Shapes {
  std::vector<double> peaks;  ///< The columns of the largest entries.
  std::vector<double> sums;   ///< Relative to the terms: 0 for a derivative, near 1 for a mass.
  double laplacian_rows = 0;  ///< Those that sum to 0 and have one clear peak, unlike a gradient's.
};

Shapes shapes_of(Mat upper) {
  constexpr double clear_peak = 0.75;
  constexpr double small_sum = 0.1;
  const SparseView view = sparse_view(upper);
  Shapes shapes{std::vector<double>(view.rows, -1), std::vector<double>(view.rows, 1)};
  for (std::size_t i = 0; i < view.rows; ++i) {
    double largest = 0;
    double runner_up = 0;
    double sum = 0;
    double terms = 0;
    view.for_each_in_row(i, [&](Index j, double value) {
      const double size = std::abs(value);
      runner_up = std::max(runner_up, std::min(size, largest));
      if (size > largest)
        std::tie(largest, shapes.peaks[i]) = std::pair(size, static_cast<double>(j));
      sum += value;
      terms += size;
    });
    if (terms > 0) shapes.sums[i] = std::abs(sum) / terms;
    if (shapes.sums[i] < small_sum && runner_up < clear_peak * largest) ++shapes.laplacian_rows;
  }
  return shapes;
}

// Single rows mislead at a boundary and in P2's mass matrix, but A ties states to states.
std::vector<double> averaged(Mat A, std::span<const double> values) {
  const std::vector<double> diagonal = diagonal_of(A);
  const RowsWith rows(A, values);
  std::vector<double> means(values.size());
  for (std::size_t i = 0; i < means.size(); ++i) {
    double weights = 0;
    rows.for_each_in_row(i, [&](double entry, double value) {
      const double weight = std::min(std::abs(entry), diagonal[i] / 4);
      means[i] += weight * value;
      weights += weight;
    });
    means[i] /= weights;
  }
  return means;
}

}  // namespace

std::optional<std::vector<double>> find_states(const BlockSystem& system) {
  constexpr double least_laplacian_share = 0.3;
  constexpr double least_matched_share = 0.95;
  constexpr double negligible = 1e-12;  // as a penalty row is
  const Blocks& blocks = system.blocks;
  const Layout first = row_layout(blocks.A);
  const Layout second = row_layout(blocks.C);
  const Comm& comm = first.comm();
  const auto rows = static_cast<double>(second.size());
  const Shapes shapes = shapes_of(blocks.upper);
  if (comm.sum(shapes.laplacian_rows) < least_laplacian_share * rows) return std::nullopt;

  // Of the unknowns that peak at a row, its state is the one most like a derivative.
  const std::vector<double> numbers = own_numbers(first);
  const std::vector<double> sums = averaged(blocks.A, shapes.sums);
  std::vector<double> chosen(second.local_size(), -1);
  std::vector<double> least(chosen.size(), infinity);
  RowsWith(blocks.lower, numbers, shapes.peaks, sums, system.diagonals.first)
      .for_each(
          [&](std::size_t j, double value, double number, double peak, double sum, double mass) {
            if (peak != static_cast<double>(second.global(j)) || sum >= least[j] ||
                value / mass * value < negligible * system.diagonals.second[j])
              return;
            least[j] = sum;
            chosen[j] = number;
          });
  std::vector<double> states(numbers.size(), -1);
  double matched = 0;
  for_each_nonzero_with(blocks.upper, chosen, [&](std::size_t i, double, double number) {
    if (number != numbers[i]) return;
    states[i] = shapes.peaks[i];
    ++matched;
  });
  if (comm.sum(matched) < least_matched_share * rows) return std::nullopt;
  return states;
}

StateEquation state_equation(const BlockSystem& system, std::span<const double> states) {
  const Blocks& blocks = system.blocks;
  const Layout& layout = system.order.second.to();
  const std::vector<double>& masses = system.diagonals.first;

  // For each row: the sign that makes L's diagonal positive, and the diagonals of G and M.
  std::vector<double> signs(layout.local_size(), 0);
  std::vector<double> of_controls = diagonal_of(blocks.C);
  std::vector<double> own_mass(signs.size(), 0);
  RowsWith(blocks.lower, states, masses)
      .for_each([&](std::size_t j, double value, double state, double mass) {
        if (state < 0) of_controls[j] += value / mass * value;
        if (state != static_cast<double>(layout.global(j))) return;
        signs[j] = std::copysign(1.0, value);
        own_mass[j] = mass;
      });

  Entries N{layout.comm(), layout.size(), layout.size()};
  Entries M = N;
  RowsWith(blocks.A, states).for_each([&](std::size_t i, double value, double state) {
    if (states[i] >= 0 && state >= 0)
      M.add(static_cast<Index>(states[i]), static_cast<Index>(state), value);
  });
  RowsWith(blocks.lower, states).for_each([&](std::size_t j, double value, double state) {
    if (state >= 0) N.add(layout.global(j), static_cast<Index>(state), signs[j] * value);
  });
  std::vector<double> roots(signs.size(), 0);
  for (std::size_t j = 0; j < roots.size(); ++j) {
    if (signs[j] != 0) {
      roots[j] = std::sqrt(std::sqrt(std::max(of_controls[j], 0.0) / own_mass[j]));
    } else {  // a row without a state keeps the Schur complement's diagonal
      N.add(layout.global(j), layout.global(j), system.diagonals.second[j]);
      M.add(layout.global(j), layout.global(j), system.diagonals.second[j]);
    }
  }
  Matrix mass = assemble_sparse(std::move(M), layout, layout);
  const std::vector<double> numbers = own_numbers(layout);
  RowsWith(mass, numbers, roots)
      .for_each([&](std::size_t j, double value, double column, double root) {
        N.add(layout.global(j), static_cast<Index>(column), roots[j] * value * root);
      });
  return {assemble_sparse(std::move(N), layout, layout), std::move(mass)};
}

}  // namespace saddle
