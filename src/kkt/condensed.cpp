// The normal equations of an interior-point method, with dense rows kept in a quasi-definite matrix
// (Vanderbei).

#include "kkt/condensed.hpp"

#include <algorithm>

#include "matrix/ghosts.hpp"
#include "parallel/profile.hpp"

namespace saddle {
namespace {

constexpr Index eliminated = -1;

/// For each of this rank's rows of the stored matrix. A row goes first only if minimum degree would
/// take it before all its columns too.
std::vector<bool> rows_to_keep(const AffineOperator& op) {
  const Coupling& coupling = op.coupling();
  const Layout& rows = op.space()[coupling.leader()];
  const Index columns = op.space()[coupling.follower()].size();
  Mat curvature = op.curvature(coupling.leader()).matrix();
  if (coupling.is_dense()) {
    return std::vector<bool>(rows.local_size(), 2 * rows.size() < columns || curvature != nullptr);
  }
  std::vector<double> row_lengths(rows.local_size(), 0);
  std::vector<double> column_lengths(columns, 0);
  coupling.for_each_entry([&](std::size_t i, Index j, double) {
    ++row_lengths[i];
    ++column_lengths[j];
  });
  op.comm().sum_in_place(column_lengths);
  std::vector<bool> is_kept(rows.local_size(), false);
  coupling.for_each_entry([&](std::size_t i, Index j, double) {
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
      leader_(problem.op.coupling().leader()),
      first_row_(problem.offset(leader_)),
      kept_layout_(Layout::even(comm_, 0)) {
  const LoggedEvent event(Event::Factor);
  const std::vector<Index> numbers = number_kept_unknowns();
  const bool is_dense =
      problem.op.coupling().is_dense() && comm_.any(std::ranges::count(numbers, eliminated) > 0);
  if (!is_dense && problem.op.saddle_entries() / 2 > Elimination::most_entries(comm_)) return;
  list_kept_entries(numbers);
  if (is_dense) {
    gram_ = make_dense_gram(problem.op.coupling().dense_rows(), border_, border_column_);
  } else {
    std::unique_ptr<SparseGram> gram = make_sparse_gram(numbers);
    sparse_gram_ = gram.get();
    gram_ = std::move(gram);
  }
  engine_ = Factorization::analyse(*this, Factorization::Pivoting::Off);
  if (!engine_) {
    gram_.reset();
    return;
  }
  cost_ = engine_->cost();
  cost_.factor += comm_.sum(gram_->work());
  cost_.solve += 2 * problem.op.work();
}

// First come the matrix's columns, then the kept rows, and last the simplices' multipliers.
std::vector<Index> CondensedFactors::number_kept_unknowns() {
  const Layout& columns = problem_.op.space()[opponent(leader_)];
  const std::vector<bool> is_kept = rows_to_keep(problem_.op);
  for (std::size_t j = 0; j < columns.local_size(); ++j) {
    kept_.push_back({problem_.offset(opponent(leader_)) + j, columns.global(j)});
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
  kept_layout_ = Layout::from_local_size(comm_, kept_.size());
  return numbers;
}

void CondensedFactors::list_kept_entries(std::span<const Index> numbers) {
  const Coupling& coupling = problem_.op.coupling();
  const Player follower = opponent(leader_);
  const Layout& columns = problem_.op.space()[follower];
  const auto add = [&](Index i, Index j, double value) {
    if (i != eliminated)
      kept_entries_.push_back({static_cast<PetscInt>(i), static_cast<PetscInt>(j), value});
  };
  if (std::ranges::count(numbers, eliminated) < std::ssize(numbers)) {
    coupling.for_each_entry(
        [&](std::size_t i, Index j, double v) { add(numbers[i], j, coupling.factor() * v); });
  }
  if (Mat curvature = problem_.op.curvature(follower).matrix()) {
    for_each_nonzero(curvature, [&](std::size_t i, Index j, double v) {
      if (j <= columns.global(i)) add(columns.global(i), j, sign_of(follower) * v);
    });
  }
  if (Mat curvature = problem_.op.curvature(leader_).matrix()) {
    std::vector<PetscInt> partners;
    for_each_nonzero(curvature, [&](std::size_t, Index j, double) {
      partners.push_back(static_cast<PetscInt>(j));
    });
    const std::vector<double> partner_numbers =
        look_up(problem_.op.space()[leader_], std::vector<double>(numbers.begin(), numbers.end()),
                partners);
    std::size_t k = 0;
    for_each_nonzero(curvature, [&](std::size_t i, Index, double v) {
      const auto j = static_cast<Index>(partner_numbers[k++]);
      if (j != eliminated && j <= numbers[i]) add(numbers[i], j, sign_of(leader_) * v);
    });
  }
  Index multiplier = kept_layout_.size() - std::ssize(problem_.simplices);
  for (const auto& [player, first, weights] : problem_.simplices) {
    for (std::size_t i = 0; i < weights.size(); ++i) {
      add(player == leader_ ? numbers[first + i] : columns.global(first + i), multiplier,
          weights[i]);
    }
    if (player == leader_) {
      border_.assign(numbers.size(), 0);
      std::ranges::copy(weights, std::span(border_).subspan(first).begin());
      scale(border_, 1 / coupling.factor());
      border_column_ = multiplier;
    }
    ++multiplier;
  }
}

std::unique_ptr<SparseGram> CondensedFactors::make_sparse_gram(
    std::span<const Index> numbers) const {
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
  problem_.op.coupling().for_each_entry([&](std::size_t i, Index j, double value) {
    if (numbers[i] != eliminated) return;
    end_rows_before(i);
    rows.indices.push_back(static_cast<PetscInt>(j));
    values.push_back(value);
  });
  end_rows_before(numbers.size());
  return std::make_unique<SparseGram>(std::move(rows), std::move(values), kept_layout_.size());
}

std::optional<Entries> CondensedFactors::pattern() const {
  // Listing it costs as much as one `add`, and its size is known only afterwards. So that may take
  // a tenth of a second, plus as long as the steps that come before an analysis.
  constexpr double quick_work = 1e8;
  constexpr double earlier_steps = 300;
  if (comm_.sum(gram_->work()) > quick_work + earlier_steps * problem_.op.work())
    return std::nullopt;
  Entries entries{comm_, kept_layout_.size(), kept_layout_.size()};
  for (const Entry& entry : kept_entries_) entries.add(entry.row, entry.column, 1);
  const double most = Elimination::most_entries(comm_);
  if (!comm_.all(sparse_gram_->add_pattern(entries, most))) return std::nullopt;
  return entries;
}

std::optional<std::vector<double>> CondensedFactors::pivot_signs() const {
  std::vector<double> signs;
  signs.reserve(kept_.size());
  for (const Kept& kept : kept_) signs.push_back(sign_of(problem_.unknowns[kept.unknown].player));
  return signs;
}

double CondensedFactors::whole_diagonal(std::size_t unknown) const {
  const Polyhedral::Unknown& own = problem_.unknowns[unknown];
  return diagonal_[unknown] + mask_[unknown] * sign_of(own.player) * own.curvature;
}

bool CondensedFactors::factor(std::span<const double> mask, std::span<const double> diagonal) {
  for (auto* values : {&inverse_pivots_, &input_, &product_}) values->resize(mask.size());
  kept_values_.resize(kept_.size());
  mask_.assign(mask.begin(), mask.end());
  diagonal_ = diagonal;
  for (std::size_t i = 0; i < mask.size(); ++i) inverse_pivots_[i] = 1 / whole_diagonal(i);
  for (const Kept& kept : kept_) inverse_pivots_[kept.unknown] = 0;
  return engine_->factor();
}

void CondensedFactors::add_share(const Elimination& plan, std::span<double> values) {
  const double factor = square(problem_.op.coupling().factor());
  for (std::size_t i = 0; i < mask_.size(); ++i)
    input_[i] = -factor * mask_[i] * inverse_pivots_[i];
  gram_->add(plan, std::span(input_).subspan(first_row_), values);
  for (const Entry& entry : std::span(kept_entries_).subspan(kept_positions_.size()))
    kept_positions_.push_back(plan.position(plan.place[entry.row], plan.place[entry.column]));
  for (std::size_t k = 0; k < kept_entries_.size(); ++k)
    values[kept_positions_[k]] += kept_entries_[k].value;
  apply_mask(plan, values);
  for (const Kept& kept : kept_)
    values[plan.pattern.starts[plan.place[kept.number]]] += whole_diagonal(kept.unknown);
}

void CondensedFactors::apply_mask(const Elimination& plan, std::span<double> values) {
  for (std::size_t k = 0; k < kept_.size(); ++k) kept_values_[k] = mask_[kept_[k].unknown];
  if (!comm_.any(std::ranges::count(kept_values_, 0) > 0)) return;
  std::vector<double> mask(plan.size());
  gather(plan, kept_values_, mask);
  const IndexLists& columns = plan.pattern;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    for (std::size_t k = columns.starts[j]; k < columns.starts[j + 1]; ++k)
      values[k] *= mask[j] * mask[columns.indices[k]];
  }
}

void CondensedFactors::solve(std::span<const double> right_side, std::span<double> solution) {
  for (std::size_t i = 0; i < input_.size(); ++i) {
    input_[i] = mask_[i] * inverse_pivots_[i] * right_side[i];
  }
  problem_.couple(opponent(leader_), input_, product_);
  for (std::size_t k = 0; k < kept_.size(); ++k) {
    const std::size_t i = kept_[k].unknown;
    solution[k] = right_side[i] - mask_[i] * product_[i];
  }
  engine_->solve(solution.first(kept_.size()), kept_values_);
  for (std::size_t k = 0; k < kept_.size(); ++k)
    input_[kept_[k].unknown] = mask_[kept_[k].unknown] * kept_values_[k];
  problem_.couple(leader_, input_, product_);
  for (std::size_t i = 0; i < input_.size(); ++i) {
    solution[i] = inverse_pivots_[i] * (right_side[i] - mask_[i] * product_[i]);
  }
  for (std::size_t k = 0; k < kept_.size(); ++k) solution[kept_[k].unknown] = kept_values_[k];
}

}  // namespace saddle
