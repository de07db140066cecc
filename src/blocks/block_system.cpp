#include "blocks/block_system.hpp"

#include <cmath>

#include "blocks/components.hpp"
#include "blocks/mesh_order.hpp"
#include "linalg/lanczos.hpp"
#include "linalg/vectors.hpp"
#include "matrix/assemble.hpp"
#include "parallel/activity.hpp"
#include "parallel/deadline.hpp"

namespace saddle {
namespace {

Matrix curvature_matrix(const AffineOperator& op, Player player) {
  const Curvature& curvature = op.curvature(player);
  if (curvature.matrix() != nullptr) return share(curvature.matrix());
  std::vector<double> diagonal(op.space()[player].local_size());
  for (std::size_t i = 0; i < diagonal.size(); ++i) diagonal[i] = curvature[i];
  return diagonal_matrix(op.space()[player], diagonal);
}

/// Leaves out the rows that have nothing but their diagonal, and notes their inverse pivots.
void leave_out_fixed(Mat own, Mat coupling, double sign, double shift, std::span<Place> places,
                     std::span<double> inverse_pivots) {
  const SparseView block = sparse_view(own);
  const SparseView other = sparse_view(coupling);
  for (std::size_t i = 0; i < places.size(); ++i) {
    double pivot = shift;
    bool is_coupled = false;
    other.for_each_in_row(i, [&](Index, double value) { is_coupled = is_coupled || value != 0; });
    if (is_coupled) continue;
    block.for_each_in_row(i, [&](Index j, double value) {
      if (j == block.first_column + static_cast<Index>(i)) {
        pivot += value;
      } else {
        is_coupled = is_coupled || value != 0;
      }
    });
    if (is_coupled) continue;
    places[i].rank = -1;
    inverse_pivots[i] = pivot != 0 ? sign / pivot : 0;
  }
}

/// Whole nodes keep their numbers, though some of their unknowns are left out.
Renumbering order_by_nodes(const Layout& layout, Index block_size, std::vector<Place> places,
                           std::span<const Place> kept) {
  keep_nodes_together(layout, block_size, places);
  const Renumbering whole = Renumbering::to_places(layout, places);
  std::vector<PetscInt> numbers = whole.numbers();
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    if (kept[i].rank < 0) numbers[i] = Renumbering::left_out;
  }
  return {layout, whole.to(), std::move(numbers)};
}

/// What to add to the diagonal: the shift, or 1 for an unused number.
std::vector<double> added_diagonal(const Renumbering& order, double shift) {
  std::vector<double> added = order.forward(std::vector<double>(order.from().local_size(), 1));
  for (double& entry : added) entry = entry != 0 ? shift : 1;
  return added;
}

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

void interleave_components(BlockSystem& system) {
  Matrix& A = system.blocks.A;
  const std::optional<Components> components = find_components(A);
  if (!components) return;
  const Renumbering turns =
      Renumbering::interleaving(row_layout(A), components->labels, components->count);
  A = turns.matrix(A, turns, 1, added_diagonal(turns, 0));
  check(MatSetBlockSize(A, components->count));
  system.order.first = system.order.first.followed_by(turns);
}

// PETSc wants the vectors orthonormal.
void attach_near_null_space(const BlockSystem& system, const OwnedHints& hints) {
  if (hints.near_null_space.empty()) return;
  const Renumbering& order = system.order.first;
  std::vector<Vector> owners;
  std::vector<Vec> vectors;
  for (const std::vector<double>& vector : hints.near_null_space) {
    Vec moved = owners.emplace_back(to_petsc(order.to(), order.forward(vector)));
    for (Vec earlier : vectors) {
      double overlap = 0;
      check(VecDot(moved, earlier, &overlap));
      check(VecAXPY(moved, -overlap, earlier));
    }
    double rest = 0;
    check(VecNormalize(moved, &rest));
    if (rest > 1e-10 * norm(order.to().comm(), vector)) vectors.push_back(moved);
  }
  if (vectors.empty()) return;
  Owned<MatNullSpace, MatNullSpaceDestroy> space;
  check(MatNullSpaceCreate(order.to().comm().handle(), PETSC_FALSE,
                           static_cast<PetscInt>(vectors.size()), vectors.data(), space.put()));
  check(MatSetNearNullSpace(system.blocks.A, space));
}

}  // namespace

std::unique_ptr<BlockSystem> make_block_system(const AffineOperator& op, Player first,
                                               PerPlayer<double> shift, bool is_required) {
  const Activity activity("reading the structure");
  const Player second = opponent(first);
  const Space& space = op.space();
  const OwnedHints* hints =
      op.hints() != nullptr && op.hints()->first == first ? op.hints() : nullptr;
  const Index block_size = hints != nullptr ? hints->block_size : 1;
  const Blocks given{curvature_matrix(op, first), op.coupling().rows_of(first),
                     op.coupling().rows_of(second), curvature_matrix(op, second)};
  Deadline::enforce(op.comm());
  const std::optional<MeshOrder> mesh = mesh_order(given, is_required);
  if (!mesh) return nullptr;

  Deadline::enforce(op.comm());
  Point pivots(space);
  auto kept = mesh->places;
  leave_out_fixed(given.A, given.upper, sign_of(first), shift[first], kept.first, pivots.of(first));
  leave_out_fixed(given.C, given.lower, sign_of(second), shift[second], kept.second,
                  pivots.of(second));
  auto system = std::make_unique<BlockSystem>(BlockSystem{
      .players = {first, second},
      .order = {block_size > 1
                    ? order_by_nodes(space[first], block_size, mesh->places.first, kept.first)
                    : Renumbering::to_places(space[first], kept.first),
                Renumbering::to_places(space[second], kept.second)},
      .length = mesh->length,
      .signs = {sign_of(first), sign_of(second)},
      .inverse_pivots = std::move(pivots)});
  const auto& [rows, others] = system->order;
  if (rows.to().size() == 0 || others.to().size() == 0) return nullptr;

  auto& [A, upper, lower, C] = system->blocks;
  std::vector<double> scales = diagonal_of(given.A);
  for (double& scale : scales) scale = 1 / std::sqrt(scale + shift[first]);
  A = rows.matrix(given.A, rows, 1, added_diagonal(rows, shift[first]), scales);
  if (block_size > 1) check(MatSetBlockSize(A, static_cast<PetscInt>(block_size)));
  Deadline::enforce(op.comm());
  system->character = character_of(A);
  if (system->character.is_elliptic && block_size == 1 &&
      (hints == nullptr || hints->near_null_space.empty()))
    interleave_components(*system);
  lower = others.matrix(given.lower, rows, sign_of(second) * op.coupling().factor(), {}, scales);
  Deadline::enforce(op.comm());
  upper = op.is_symmetric() ? transposed(lower) : rows.matrix(given.upper, others, sign_of(first));
  if (op.is_symmetric()) check(MatScale(upper, -1));
  C = others.matrix(given.C, others, 1, added_diagonal(others, shift[second]));
  Deadline::enforce(op.comm());
  find_diagonals(*system, op.is_symmetric());
  find_penalties(*system);
  if (hints != nullptr) attach_near_null_space(*system, *hints);
  if (hints != nullptr && hints->schur != nullptr)
    system->given_schur =
        others.matrix(hints->schur, others, 1, added_diagonal(others, shift[second]));
  return system;
}

}  // namespace saddle
