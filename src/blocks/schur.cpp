#include "blocks/schur.hpp"

#include <cmath>

#include "linalg/vectors.hpp"
#include "matrix/assemble.hpp"

namespace saddle {
namespace {

/// The entries off C's diagonal, without those of a constraint on the second field, whose row may
/// be dense and whose diagonal is 0.
Entries off_diagonal_of_c(const Blocks& blocks, double weight) {
  const Layout layout = row_layout(blocks.C);
  const std::vector<double> diagonal = diagonal_of(blocks.C);
  std::vector<double> numbers(diagonal.size());
  for (std::size_t j = 0; j < numbers.size(); ++j)
    numbers[j] = diagonal[j] > 0 ? static_cast<double>(layout.global(j)) : -1;
  Entries entries{layout.comm(), layout.size(), layout.size()};
  for_each_nonzero_with(blocks.C, numbers, [&](std::size_t j, double value, double column) {
    if (numbers[j] >= 0 && column >= 0 && column != numbers[j])
      entries.add(layout.global(j), static_cast<Index>(column), weight * value);
  });
  return entries;
}

Matrix with_diagonal(Entries entries, const Layout& layout, std::span<const double> diagonal) {
  for (std::size_t j = 0; j < diagonal.size(); ++j)
    entries.add(layout.global(j), layout.global(j), diagonal[j]);
  return assemble_sparse(std::move(entries), layout, layout);
}

}  // namespace

// Doubling moves the preconditioned eigenvalues to where those of a multigrid cycle lie.
std::vector<double> schur_diagonal(const BlockSystem& system) {
  std::vector<double> diagonal = diagonal_of(system.blocks.C);
  for (std::size_t j = 0; j < diagonal.size(); ++j)
    diagonal[j] = 2 * system.diagonals.second[j] - std::abs(diagonal[j]);
  return diagonal;
}

Matrix diagonal_schur(const BlockSystem& system) {
  return with_diagonal(off_diagonal_of_c(system.blocks, 1), system.order.second.to(),
                       schur_diagonal(system));
}

bool has_sparse_schur(const BlockSystem& system) {
  constexpr double most_fill = 30;
  const Blocks& blocks = system.blocks;
  const SparseView upper = sparse_view(blocks.upper);
  double products = 0;
  for (std::size_t i = 0; i < upper.rows; ++i)
    products += square(static_cast<double>(upper.row_length(i)));
  return comm_of(blocks.A).sum(products) <=
         most_fill * (stored_entries(blocks.A) + stored_entries(blocks.upper));
}

Matrix sparse_schur(const BlockSystem& system, double weight) {
  const Blocks& blocks = system.blocks;
  const Layout& layout = system.order.second.to();
  const std::vector<double> ones(layout.local_size(), 1);
  Matrix product;
  check(MatMatMult(blocks.lower,
                   scaled_copy(blocks.upper, -1, reciprocals(system.diagonals.first), ones),
                   MAT_INITIAL_MATRIX, 2.0, product.put()));

  Entries entries = off_diagonal_of_c(blocks, weight);
  std::vector<double> diagonal = diagonal_of(blocks.C);
  scale(diagonal, weight);
  for_each_nonzero(product, [&](std::size_t j, Index k, double value) {
    if (layout.global(j) == k) {
      diagonal[j] += value;
    } else {
      entries.store(layout.global(j), k, value);
    }
  });
  product = {};

  // If constants are in the null space, one heavier entry removes them at the cost of one step.
  constexpr double singular = 1e-10;
  std::vector<double> sums = diagonal;
  entries.for_each([&](const Entry& entry) { sums[entry.row - layout.begin()] += entry.value; });
  bool has_constant_mode = true;
  for (std::size_t j = 0; j < sums.size(); ++j)
    has_constant_mode = has_constant_mode && std::abs(sums[j]) <= singular * diagonal[j];
  if (layout.comm().all(has_constant_mode) && layout.owns(layout.size() / 2))
    diagonal[layout.size() / 2 - layout.begin()] *= 2;
  for (std::size_t j = 0; j < diagonal.size(); ++j)
    diagonal[j] = diagonal[j] > 0 ? (1 + sum_rounding) * diagonal[j] : system.diagonals.second[j];
  return with_diagonal(std::move(entries), layout, diagonal);
}

}  // namespace saddle
