#include "blocks/block_system.hpp"

#include <cmath>

#include "blocks/components.hpp"
#include "blocks/diagonals.hpp"
#include "blocks/mesh_order.hpp"
#include "linalg/vectors.hpp"
#include "matrix/assemble.hpp"
#include "parallel/activity.hpp"
#include "parallel/deadline.hpp"

namespace saddle {
namespace {

Matrix curvature_matrix(const AffineOperator& op, Player player) {
  const Curvature& curvature = op.curvature(player);
  const Layout& layout = op.space()[player];
  return curvature.matrix() != nullptr ? share(curvature.matrix())
                                       : diagonal_matrix(layout, curvature.whole_diagonal(layout));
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
  const OwnedHints* hints = op.hints();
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
