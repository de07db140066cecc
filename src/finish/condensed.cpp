#include "finish/condensed.hpp"

#include <algorithm>

#include "linalg/ghosts.hpp"
#include "parallel/profile.hpp"

namespace saddle {
namespace {

constexpr Index eliminated = -1;

/// For each of this rank's rows of the stored matrix. A row goes first only if minimum degree would
/// take it before all its columns too.
std::vector<bool> rows_to_keep(const AffineOperator& op) {
  const AffineForm& form = op.form();
  const Layout& rows = op.space()[form.row_player];
  const Index columns = op.space()[opponent(form.row_player)].size();
  Mat curvature = form.curvature[form.row_player].matrix();
  if (storage_of(form.matrix) == Storage::Dense) {
    return std::vector<bool>(rows.local_size(), 2 * rows.size() < columns || curvature != nullptr);
  }
  std::vector<double> row_lengths(rows.local_size(), 0);
  std::vector<double> column_lengths(columns, 0);
  for_each_nonzero(form.matrix, [&](std::size_t i, Index j, double) {
    ++row_lengths[i];
    ++column_lengths[j];
  });
  op.comm().sum_in_place(column_lengths);
  std::vector<bool> is_kept(rows.local_size(), false);
  for_each_nonzero(form.matrix, [&](std::size_t i, Index j, double) {
    if (row_lengths[i] > column_lengths[j]) is_kept[i] = true;
  });
  if (curvature != nullptr) {
    for_each_nonzero(curvature, [&](std::size_t i, Index, double) { is_kept[i] = true; });
  }
  return is_kept;
}

}  // namespace

CondensedFactors::CondensedFactors(Polyhedral& problem)
    : problem_(problem),
      comm_(problem.layout.comm()),
      row_player_(problem.op.form().row_player),
      first_row_(problem.offset(row_player_)) {
  const LoggedEvent event(Event::Factor);
  const std::vector<Index> numbers = number_kept_unknowns();
  const bool is_dense = storage_of(problem.op.form().matrix) == Storage::Dense &&
                        comm_.any(std::ranges::count(numbers, eliminated) > 0);
  if (!is_dense && problem.op.saddle_entries() / 2 > Elimination::most_entries(comm_)) return;
  list_kept_entries(numbers);
  if (is_dense) {
    analyse_dense();
  } else {
    analyse_sparse(numbers);
  }
  if (!plan_) return;
  cost_ = plan_->cost();
  cost_.factor += comm_.sum(gram_->work());
  cost_.solve += 2 * problem.op.work();
}

// First come the matrix's columns, then the kept rows, and last the simplices' multipliers.
std::vector<Index> CondensedFactors::number_kept_unknowns() {
  const Layout& columns = problem_.op.space()[opponent(row_player_)];
  const std::vector<bool> is_kept = rows_to_keep(problem_.op);
  for (std::size_t j = 0; j < columns.local_size(); ++j) {
    kept_.push_back({problem_.offset(opponent(row_player_)) + j, columns.global(j)});
  }
  const Index kept_rows = std::ranges::count(is_kept, true);
  Index next = columns.size() + comm_.offset(kept_rows);
  std::vector<Index> numbers(is_kept.size(), eliminated);
  for (std::size_t i = 0; i < is_kept.size(); ++i) {
    if (is_kept[i]) kept_.push_back({first_row_ + i, numbers[i] = next++});
  }
  for (std::size_t i = columns.local_size() + is_kept.size(); i < problem_.unknowns.size(); ++i) {
    kept_.push_back({i, next++});
  }
  kept_count_ = comm_.count(std::ssize(kept_));
  return numbers;
}

void CondensedFactors::list_kept_entries(std::span<const Index> numbers) {
  const AffineForm& form = problem_.op.form();
  const Player column_player = opponent(row_player_);
  const Layout& columns = problem_.op.space()[column_player];
  const auto add = [&](Index i, Index j, double value) {
    if (i != eliminated)
      kept_entries_.push_back({static_cast<PetscInt>(i), static_cast<PetscInt>(j), value});
  };
  if (std::ranges::count(numbers, eliminated) < std::ssize(numbers)) {
    for_each_nonzero(form.matrix, [&](std::size_t i, Index j, double v) {
      add(numbers[i], j, form.factor * v);
    });
  }
  if (Mat curvature = form.curvature[column_player].matrix()) {
    for_each_nonzero(curvature, [&](std::size_t i, Index j, double v) {
      if (j <= columns.global(i)) add(columns.global(i), j, sign_of(column_player) * v);
    });
  }
  if (Mat curvature = form.curvature[row_player_].matrix()) {
    std::vector<PetscInt> partners;
    for_each_nonzero(curvature, [&](std::size_t, Index j, double) {
      partners.push_back(static_cast<PetscInt>(j));
    });
    const std::vector<double> partner_numbers =
        look_up(problem_.op.space()[row_player_],
                std::vector<double>(numbers.begin(), numbers.end()), partners);
    std::size_t k = 0;
    for_each_nonzero(curvature, [&](std::size_t i, Index, double v) {
      const auto j = static_cast<Index>(partner_numbers[k++]);
      if (j != eliminated && j <= numbers[i]) add(numbers[i], j, sign_of(row_player_) * v);
    });
  }
  Index multiplier = kept_count_ - std::ssize(problem_.simplices);
  for (const auto& [player, weights] : problem_.simplices) {
    for (std::size_t i = 0; i < weights.size(); ++i) {
      add(player == row_player_ ? numbers[i] : columns.global(i), multiplier, weights[i]);
    }
    if (player == row_player_) {
      border_.assign(weights.begin(), weights.end());
      scale(border_, 1 / form.factor);
      border_column_ = multiplier;
    }
    ++multiplier;
  }
}

void CondensedFactors::analyse_dense() {
  const AffineForm& form = problem_.op.form();
  gram_ = make_dense_gram(dense_view(form.matrix), border_, border_column_);
  plan_ = Elimination::of_full(comm_, kept_count_);
}

void CondensedFactors::analyse_sparse(std::span<const Index> numbers) {
  const AffineForm& form = problem_.op.form();
  IndexLists rows;
  std::vector<double> values;
  const auto end_rows_before = [&](std::size_t end) {
    for (std::size_t i = rows.size(); i < end; ++i) {
      if (!border_.empty() && numbers[i] == eliminated) {
        rows.indices.push_back(static_cast<PetscInt>(border_column_));
        values.push_back(border_[i]);
      }
      rows.end_list();
    }
  };
  for_each_nonzero(form.matrix, [&](std::size_t i, Index j, double value) {
    if (numbers[i] != eliminated) return;
    end_rows_before(i);
    rows.indices.push_back(static_cast<PetscInt>(j));
    values.push_back(value);
  });
  end_rows_before(numbers.size());
  auto gram = std::make_unique<SparseGram>(std::move(rows), std::move(values), kept_count_);

  // Listing the pattern costs as much as one `add`, and its size is known only afterwards.
  if (comm_.sum(gram->work()) > 1e8 + 300 * problem_.op.work()) return;
  Entries pattern{comm_, kept_count_, kept_count_};
  for (const Entry& entry : kept_entries_) pattern.add(entry.row, entry.column, 1);
  const double most = Elimination::most_entries(comm_);
  if (!comm_.all(gram->add_pattern(pattern, most))) return;
  plan_ = Elimination::of_pattern(std::move(pattern));
  gram_ = std::move(gram);
}

void CondensedFactors::gather_kept(FunctionRef<double(std::size_t)> value_of,
                                   std::span<double> all) const {
  std::ranges::fill(all, 0);
  for (const Kept& kept : kept_) all[plan_->place[kept.number]] = value_of(kept.unknown);
  comm_.sum_in_place(all);
}

void CondensedFactors::prepare_to_factor() {
  ldl_ = std::make_unique<Ldl>(*plan_, comm_);
  comm_.agree([&] { values_.resize(plan_->pattern.indices.size()); });
  for (const Entry& entry : kept_entries_) {
    kept_positions_.push_back(plan_->position(plan_->place[entry.row], plan_->place[entry.column]));
  }
  for (auto* values : {&signs_, &kept_values_}) values->resize(plan_->size());
  for (auto* values : {&inverse_pivots_, &input_, &product_})
    values->resize(problem_.unknowns.size());
  gather_kept([&](std::size_t i) { return sign_of(problem_.unknowns[i].player); }, signs_);
}

bool CondensedFactors::factor(std::span<const double> mask, std::span<const double> diagonal) {
  if (!ldl_) prepare_to_factor();
  const auto whole_diagonal = [&](std::size_t i) {
    const Polyhedral::Unknown& unknown = problem_.unknowns[i];
    return diagonal[i] + mask[i] * sign_of(unknown.player) * unknown.curvature;
  };
  mask_.assign(mask.begin(), mask.end());
  for (std::size_t i = 0; i < mask.size(); ++i) inverse_pivots_[i] = 1 / whole_diagonal(i);
  for (const Kept& kept : kept_) inverse_pivots_[kept.unknown] = 0;

  std::ranges::fill(values_, 0);
  const double factor = square(problem_.op.form().factor);
  for (std::size_t i = 0; i < mask.size(); ++i) input_[i] = -factor * mask[i] * inverse_pivots_[i];
  gram_->add(*plan_, std::span(input_).subspan(first_row_), values_);
  for (std::size_t k = 0; k < kept_entries_.size(); ++k) {
    values_[kept_positions_[k]] += kept_entries_[k].value;
  }

  const IndexLists& pattern = plan_->pattern;
  gather_kept([&](std::size_t i) { return mask[i]; }, kept_values_);
  if (std::ranges::count(kept_values_, 0) > 0) {
    for (std::size_t j = 0; j < pattern.size(); ++j) {
      for (std::size_t k = pattern.starts[j]; k < pattern.starts[j + 1]; ++k) {
        values_[k] *= kept_values_[j] * kept_values_[pattern.indices[k]];
      }
    }
  }
  for (const Kept& kept : kept_) {
    values_[pattern.starts[plan_->place[kept.number]]] += whole_diagonal(kept.unknown);
  }
  comm_.sum_in_place(values_);
  return ldl_->factor(values_, signs_);
}

void CondensedFactors::solve(std::span<const double> right_side, std::span<double> solution) {
  for (std::size_t i = 0; i < input_.size(); ++i) {
    input_[i] = mask_[i] * inverse_pivots_[i] * right_side[i];
  }
  problem_.couple(opponent(row_player_), input_, product_);
  gather_kept([&](std::size_t i) { return right_side[i] - mask_[i] * product_[i]; }, kept_values_);
  ldl_->solve(kept_values_);

  for (const Kept& kept : kept_) {
    input_[kept.unknown] = mask_[kept.unknown] * kept_values_[plan_->place[kept.number]];
  }
  problem_.couple(row_player_, input_, product_);
  for (std::size_t i = 0; i < input_.size(); ++i) {
    solution[i] = inverse_pivots_[i] * (right_side[i] - mask_[i] * product_[i]);
  }
  for (const Kept& kept : kept_) solution[kept.unknown] = kept_values_[plan_->place[kept.number]];
}

}  // namespace saddle
