#include "problems/saddle_matrix.hpp"

#include <cmath>

#include "linalg/assemble.hpp"
#include "linalg/local_matrix.hpp"
#include "linalg/vectors.hpp"

namespace saddle {
namespace {

/// Where a player's entry lies in the stacked layout.
Index stacked_index(const Space& space, Player player, Index index) {
  const int rank = space[player].owner(index);
  return index + (player == Player::X ? space.y.start_of(rank) : space.x.start_of(rank + 1));
}

void drop_masked(Entries& entries, const Layout& stacked, const Point& mask) {
  for (auto& batch : entries.batches) {
    std::erase_if(batch,
                  [&](const Entry& entry) { return mask[entry.row - stacked.begin()] == 0; });
  }
}

}  // namespace

bool has_entries(const AffineOperator& op) {
  const AffineForm& form = op.form();
  for (Mat block : {form.matrix.get(), form.curvature.x.matrix(), form.curvature.y.matrix()}) {
    if (block != nullptr && storage_of(block) == Storage::Other) return false;
  }
  return true;
}

// Each entry starts on the owner of its row, who can test that row's mask. Its mirror image goes
// to the owner of its column, who tests the other; the survivors are then mirrored once more.
Matrix assemble_saddle_matrix(const AffineOperator& op, const Point& shift, const Point* mask) {
  const AffineForm& form = op.form();
  const Space& space = op.space();
  const Layout stacked = stacked_layout(space);
  const auto is_kept = [&](std::size_t i) { return mask == nullptr || (*mask)[i] != 0; };
  const auto mirror = [&](Entries& target, Mat block, Player rows, Player columns, double factor) {
    for_each_nonzero(block, [&](std::size_t i, Index j, double value) {
      const std::size_t row = shift.offset(rows) + i;
      if (is_kept(row)) {
        target.add(stacked_index(space, columns, j), stacked.global(row), factor * value);
      }
    });
  };
  const auto settle = [&](Entries& entries) {
    entries.send_to_owners(stacked);
    if (mask != nullptr) drop_masked(entries, stacked, *mask);
  };

  Entries entries{op.comm(), stacked.size(), stacked.size()};
  Entries other_half = entries;
  mirror(other_half, form.matrix, form.row_player, opponent(form.row_player), form.factor);
  settle(other_half);
  entries.batches = other_half.batches;
  entries.transpose();
  for (const Player player : players) {
    if (Mat block = form.curvature[player].matrix()) {
      mirror(entries, block, player, player, sign_of(player));
    }
  }
  settle(entries);
  for (auto& batch : other_half.batches) entries.batches.push_back(std::move(batch));

  std::vector<Entry>& diagonal = entries.batches.emplace_back();
  for (const Player player : players) {
    for (std::size_t i = 0, row = shift.offset(player); i < space[player].local_size();
         ++i, ++row) {
      const auto index = static_cast<PetscInt>(stacked.global(row));
      const double curvature = is_kept(row) ? form.curvature[player][i] : 0;
      diagonal.push_back({index, index, sign_of(player) * (curvature + shift[row])});
    }
  }
  return assemble_sparse(std::move(entries), stacked, stacked);
}

SaddleRowNorms::SaddleRowNorms(const AffineOperator& op) : op_(op), coupling_(op.form().matrix) {
  for (const Player player : players) {
    if (Mat block = op.form().curvature[player].matrix()) {
      curvature_[player] = std::make_unique<LineNorms>(block);
    }
  }
}

Point SaddleRowNorms::of_coupling(Fold fold, const Point& d) const {
  const AffineForm& form = op_.form();
  const Player rows = form.row_player;
  Point norms(op_.space());
  coupling_.measure(fold, d.of(rows), d.of(opponent(rows)), norms.of(rows),
                    norms.of(opponent(rows)));
  scale(norms.all(), fold == Fold::SumOfSquares ? square(form.factor) : std::abs(form.factor));
  return norms;
}

Point SaddleRowNorms::of_whole(Fold fold, const Point& d) const {
  Point norms = of_coupling(fold, d);
  for (const Player player : players) {
    const std::span<const double> scales = d.of(player);
    std::vector<double> own(scales.size());
    if (curvature_[player]) {
      std::vector<double> same_by_columns(scales.size());
      curvature_[player]->measure(fold, scales, scales, own, same_by_columns);
    } else {
      for (std::size_t i = 0; i < own.size(); ++i) {
        own[i] = std::abs(op_.form().curvature[player][i]) * square(scales[i]);
        if (fold == Fold::SumOfSquares) own[i] = square(own[i]);
      }
    }
    const std::span<double> total = norms.of(player);
    for (std::size_t i = 0; i < own.size(); ++i) {
      total[i] = fold == Fold::Largest ? std::max(total[i], own[i]) : total[i] + own[i];
    }
  }
  return norms;
}

}  // namespace saddle
