#include "operators/block_hints.hpp"

#include <numeric>

#include "linalg/vectors.hpp"
#include "matrix/assemble.hpp"
#include "matrix/ghosts.hpp"
#include "matrix/readable.hpp"
#include "matrix/validate.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

// A Schur complement's sign is a matter of convention, so either will do.
Matrix checked_schur(Mat given, const Layout& layout) {
  const Matrix copy = readable_copy(given);
  Mat matrix = copy != nullptr ? copy.get() : given;
  require_matrix(matrix, "the Schur approximation");
  if (storage_of(matrix) == Storage::Other)
    reject("the Schur approximation must show its entries: a shell will not do");
  const Layout rows = row_layout(matrix);
  if (rows.size() != layout.size() || column_layout(matrix).size() != layout.size()) {
    reject("the Schur approximation is {} x {}, but its block has {} unknowns", rows.size(),
           column_layout(matrix).size(), layout.size());
  }
  const auto [least, most] = range_of(rows.comm(), diagonal_of(matrix));
  if (least <= 0 && most >= 0)
    reject("the Schur approximation's diagonal must be positive throughout, or negative");
  Entries entries{layout.comm(), layout.size(), layout.size()};
  for_each_nonzero(matrix,
                   [&, sign = std::copysign(1.0, most)](std::size_t i, Index j, double value) {
                     entries.add(rows.global(i), j, sign * value);
                   });
  return assemble_sparse(std::move(entries), layout, layout);
}

std::vector<double> checked_vector(Vec given, const Layout& layout) {
  if (given == nullptr) reject("a vector of the near-null space is missing");
  const Layout own = layout_of(given);
  if (own.size() != layout.size()) {
    reject("the near-null space has {} rows, but its block has {} unknowns", own.size(),
           layout.size());
  }
  std::vector<PetscInt> wanted(layout.local_size());
  std::iota(wanted.begin(), wanted.end(), static_cast<PetscInt>(layout.begin()));
  return look_up(own, checked_values(given, own, "the near-null space"), wanted);
}

void add_attached(Mat block, BlockHints& hints) {
  if (block == nullptr) return;
  if (hints.block_size == 1) check(MatGetBlockSize(block, &hints.block_size));
  MatNullSpace attached = nullptr;
  check(MatGetNearNullSpace(block, &attached));
  if (attached == nullptr || !hints.near_null_space.empty()) return;
  PetscInt count = 0;
  const Vec* vectors = nullptr;
  check(MatNullSpaceGetVecs(attached, nullptr, &count, &vectors));
  hints.near_null_space.assign(vectors, vectors + count);
}

bool is_empty(const BlockHints& hints) {
  return hints.schur == nullptr && hints.near_null_space.empty() && hints.block_size == 1;
}

}  // namespace

std::optional<Player> invertible_player(const Space& space, PerPlayer<const Curvature*> curvature,
                                        PerPlayer<double> shift) {
  std::optional<Player> found;
  for (const Player player : players) {
    const Curvature& own = *curvature[player];
    if (space[player].size() == 0 || !own.has_entries()) return std::nullopt;
    const double least = range_of(space[player].comm(), own.whole_diagonal(space[player])).least;
    if (least + shift[player] > 0 && (!found || space[player].size() > space[*found].size()))
      found = player;
  }
  return found;
}

std::shared_ptr<const OwnedHints> checked_hints(const BlockHints& hints, const Space& space,
                                                const PerPlayer<Curvature>& curvature,
                                                PerPlayer<Mat> attached) {
  if (is_empty(hints) && attached.x == nullptr && attached.y == nullptr) return nullptr;
  const std::optional<Player> first = invertible_player(space, {&curvature.x, &curvature.y});
  if (!first && is_empty(hints)) return nullptr;
  if (!first) {
    reject(
        "a Schur approximation, near-null space or block size needs two blocks, one of them "
        "without zeros on its diagonal");
  }
  BlockHints all = hints;
  add_attached(attached[*first], all);
  if (is_empty(all)) return nullptr;
  const Layout& layout = space[*first];
  if (all.block_size < 1 || layout.size() % all.block_size != 0) {
    reject("the block size is {}, but must divide the {} unknowns of its block", all.block_size,
           layout.size());
  }
  auto owned = std::make_shared<OwnedHints>(OwnedHints{*first, {}, {}, all.block_size});
  if (all.schur != nullptr) owned->schur = checked_schur(all.schur, space[opponent(*first)]);

  for (Vec given : all.near_null_space)
    owned->near_null_space.push_back(checked_vector(given, layout));
  return owned;
}

}  // namespace saddle
