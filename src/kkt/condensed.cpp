// The normal equations of an interior-point method, with dense rows kept in a quasi-definite matrix
// (Vanderbei).

#include "kkt/condensed.hpp"

#include "blocks/petsc_options.hpp"
#include "factor/factorization.hpp"
#include "parallel/fail.hpp"
#include "parallel/memory_limit.hpp"
#include "parallel/profile.hpp"

namespace saddle {
namespace {

constexpr const char* engine_option = "-saddle_factor_engine";

// Up to here the ranks share the work of Saddle's own LDL^T well, and it is the faster.
constexpr int few_ranks = 4;

// The least work of a path whose factors are too large for that.
constexpr double large_work = 5e10;

// What the steps hold anyway, and what forming a sparse remainder adds.
constexpr double bytes_an_entry = 30;

/// On more ranks, what every rank holds of the factors may only match its share of the problem.
double room_on_many_ranks(const Polyhedral& problem) {
  constexpr double small_room = 32e6;
  const double bytes =
      Polyhedral::bytes_an_unknown * static_cast<double>(problem.layout.size()) +
      (problem.op.coupling().is_dense() ? 8 : bytes_an_entry) * problem.op.saddle_entries();
  return std::max(small_room, bytes / problem.layout.comm().size());
}

}  // namespace

std::string wanted_engine() {
  std::string wanted = petsc_option("", engine_option);
  if (!wanted.empty() && wanted != "own" && wanted != "distributed")
    reject("{} is '{}', but must be own or distributed", engine_option, wanted);
  if (wanted == "distributed" && !has_mumps && !has_scalapack)
    reject("{} distributed needs a PETSc with MUMPS or ScaLAPACK", engine_option);
  return wanted;
}

CondensedFactors::CondensedFactors(Polyhedral& problem, double work)
    : problem_(problem), remainder_(problem) {
  const LoggedEvent event(Event::Factor);
  const Comm& comm = problem.layout.comm();
  const std::string wanted = wanted_engine();
  const double spare = spare_memory(comm);
  if (!remainder_.is_dense && bytes_an_entry * problem.op.saddle_entries() / comm.size() > spare)
    return;

  const bool may_distribute = wanted != "own" && (remainder_.is_dense ? has_scalapack : has_mumps);
  const bool prefers_to = may_distribute && (wanted == "distributed" || comm.size() > few_ranks);
  if (!prefers_to || wanted.empty())
    engine_ = replicated_factors(remainder_,
                                 prefers_to ? std::min(spare, room_on_many_ranks(problem)) : spare);
  if (engine_ || !may_distribute) return;
  // Forming a sparse remainder comes before its cost is known, so the steps must be worth that.
  constexpr double least_steps = 30;
  distributed_from_ =
      std::max(prefers_to ? 0 : large_work,
               remainder_.is_dense || !wanted.empty() ? 0 : least_steps * remainder_.sparse_work());
  reconsider(work);
}

void CondensedFactors::reconsider(double work) {
  if (!distributed_from_ || work < *distributed_from_) return;
  distributed_from_.reset();
  engine_ = remainder_.is_dense ? dense_distributed_factors(remainder_)
                                : sparse_distributed_factors(remainder_);
  // Saddle's own needs less room in all, and on many ranks it has had only a part of that.
  const Comm& comm = problem_.layout.comm();
  if (!engine_ && comm.size() > few_ranks)
    engine_ = replicated_factors(remainder_, spare_memory(comm));
}

FactorCost CondensedFactors::cost() const {
  if (!engine_) return {};
  return {engine_->cost().factor, engine_->cost().solve + 2 * problem_.op.work()};
}

bool CondensedFactors::factor(std::span<const double> mask, std::span<const double> diagonal) {
  for (auto* values : {&inverse_pivots_, &input_, &product_}) values->resize(mask.size());
  mask_.assign(mask.begin(), mask.end());
  const auto whole_diagonal = [&](std::size_t i) {
    const Polyhedral::Unknown& own = problem_.unknowns[i];
    return diagonal[i] + mask[i] * sign_of(own.player) * own.curvature;
  };
  for (std::size_t i = 0; i < mask.size(); ++i) inverse_pivots_[i] = 1 / whole_diagonal(i);
  const std::size_t kept = remainder_.kept.size();
  kept_values_.resize(kept);
  for (std::size_t k = 0; k < kept; ++k) {
    const std::size_t i = remainder_.kept[k].unknown;
    inverse_pivots_[i] = 0;
    kept_values_[k] = whole_diagonal(i);
    product_[k] = mask[i];
  }
  const double factor = square(remainder_.coupling.factor());
  for (std::size_t i = 0; i < mask.size(); ++i) input_[i] = -factor * mask[i] * inverse_pivots_[i];
  return engine_->factor(
      {.weights = std::span(input_).subspan(problem_.offset(remainder_.coupling.leader()),
                                            remainder_.row_numbers.size()),
       .mask = std::span(product_).first(kept),
       .diagonal = kept_values_});
}

void CondensedFactors::solve(std::span<const double> right_side, std::span<double> solution) {
  const std::vector<Remainder::Kept>& kept = remainder_.kept;
  for (std::size_t i = 0; i < input_.size(); ++i) {
    input_[i] = mask_[i] * inverse_pivots_[i] * right_side[i];
  }
  problem_.couple(remainder_.coupling.follower(), input_, product_);
  for (std::size_t k = 0; k < kept.size(); ++k) {
    const std::size_t i = kept[k].unknown;
    solution[k] = right_side[i] - mask_[i] * product_[i];
  }
  engine_->solve(solution.first(kept.size()), kept_values_);
  for (std::size_t k = 0; k < kept.size(); ++k)
    input_[kept[k].unknown] = mask_[kept[k].unknown] * kept_values_[k];
  problem_.couple(remainder_.coupling.leader(), input_, product_);
  for (std::size_t i = 0; i < input_.size(); ++i) {
    solution[i] = inverse_pivots_[i] * (right_side[i] - mask_[i] * product_[i]);
  }
  for (std::size_t k = 0; k < kept.size(); ++k) solution[kept[k].unknown] = kept_values_[k];
}

}  // namespace saddle
