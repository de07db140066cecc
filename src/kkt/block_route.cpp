#include "kkt/block_route.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/vectors.hpp"
#include "parallel/activity.hpp"
#include "parallel/deadline.hpp"
#include "parallel/fail.hpp"
#include "parallel/memory.hpp"
#include "parallel/profile.hpp"

namespace saddle {
namespace {

// In digits a step. Under the first, another recipe is worth its set-up; under the second, none is
// better than this one.
constexpr double fair_rate = 1.0 / 30;
constexpr double useless_rate = 1.0 / 400;

constexpr double convincing_digits = 5;

/// How fast the residual has lately been falling.
class RateMeter {
 public:
  void add(double reduction) { digits_.push_back(-std::log10(reduction)); }
  double digits() const { return digits_.back(); }

  /// Infinite until there are enough steps to tell. GMRES often starts on a plateau.
  double rate() const {
    constexpr std::size_t least_steps = 40;
    if (digits_.size() <= least_steps) return infinity;
    const std::size_t window = std::min(3 * digits_.size() / 4, 3 * least_steps);
    return (digits_.back() - digits_[digits_.size() - 1 - window]) / static_cast<double>(window);
  }

  /// Whether it has suddenly stopped falling, as it does once rounding spoils the Krylov basis.
  bool has_hit_floor() const {
    constexpr std::size_t window = 4;
    const std::size_t steps = digits_.size() - 1;
    return digits() > convincing_digits && steps > window &&
           (digits() - digits_[steps - window]) / window <
               digits() / static_cast<double>(steps) / 5;
  }

 private:
  std::vector<double> digits_ = {0};
};

bool is_sparse(const AffineOperator& op) {
  return op.coupling().is_sparse() && std::ranges::all_of(players, [&](Player player) {
           Mat block = op.curvature(player).matrix();
           return block == nullptr || storage_of(block) == Storage::Sparse;
         });
}

}  // namespace

bool BlockRoute::is_allowed(const std::string& petsc_prefix) {
  const std::string type = petsc_option(petsc_prefix, "-ksp_type");
  return is_recipe_named(petsc_prefix) || (!has_petsc_option(petsc_prefix, "-pc_type") &&
                                           (type.empty() || type == KSPGMRES || type == KSPFGMRES));
}

std::unique_ptr<BlockRoute> BlockRoute::make(AffineOperator& op, PerPlayer<double> shift,
                                             const std::string& petsc_prefix, Occasion occasion) {
  const bool is_required =
      is_recipe_named(petsc_prefix) || (op.hints() != nullptr && op.hints()->are_deliberate());
  // Under this, a factorization is the quicker cure for a slow solve.
  constexpr double cheaply_factored_work = 3e5;
  const double least_work = occasion == Occasion::Start ? small_step_work : cheaply_factored_work;
  if (!is_sparse(op) || (op.work() < least_work && !is_required)) return nullptr;
  const std::optional<Player> first =
      op.hints() != nullptr
          ? op.hints()->first
          : invertible_player(op.space(), {&op.curvature(Player::X), &op.curvature(Player::Y)},
                              shift);
  if (!first) return nullptr;
  if (occasion == Occasion::Start && !is_required && !has_derivatives(op, *first, shift))
    return nullptr;
  const Stopwatch clock;
  std::unique_ptr<BlockSystem> system = make_block_system(op, *first, shift, is_required);
  if (!system) return nullptr;
  std::vector<BlockRecipe> recipes = recipes_for(*system, petsc_prefix);
  // Multigrid's set-up cannot be interrupted, and takes up to twice as long as all before it.
  if (recipes.empty() ||
      (!is_recipe_named(petsc_prefix) && !Deadline::allows(op.comm(), 2 * clock.seconds())))
    return nullptr;
  return std::make_unique<BlockRoute>(op, shift, petsc_prefix, std::move(system),
                                      std::move(recipes));
}

BlockRoute::BlockRoute(AffineOperator& op, PerPlayer<double> shift, std::string petsc_prefix,
                       std::unique_ptr<BlockSystem> system, std::vector<BlockRecipe> recipes)
    : op_(op),
      shift_(shift),
      prefix_(std::move(petsc_prefix)),
      system_(std::move(system)),
      recipes_(std::move(recipes)) {
  for (const auto* diagonal : {&system_->diagonals.first, &system_->diagonals.second}) {
    for (const double entry : *diagonal) weights_.push_back(1 / std::sqrt(entry));
  }
  unweighted_.resize(weights_.size());
  Deadline::enforce(op.comm());
  use_recipe(0);
}

void BlockRoute::use_recipe(std::size_t index) {
  const Activity activity("building the preconditioner");
  current_ = index;
  ksp_.reset();
  split_.reset();
  release_freed_memory();
  DefaultOptions options(prefix_);
  options.set("ksp_type", has_inner_iteration(prefix_) ? KSPFGMRES : KSPGMRES);
  options.set("ksp_pc_side", "right");
  options.set("ksp_gmres_restart", "100");
  // All ranks hold the same options, so they fail alike.
  try {
    split_ = std::make_unique<FieldSplit>(*system_, recipes_[index], prefix_, options);
  } catch (const Error&) {
    throw;
  } catch (const std::runtime_error& error) {
    reject("the PETSc options do not suit the block preconditioner. {}", error.what());
  }
  release_freed_memory();
  const auto multiply = [this](std::span<const double> in, std::span<double> out) {
    split_->multiply(in, out);
    for (std::size_t i = 0; i < out.size(); ++i) out[i] *= weights_[i];
  };
  const auto precondition = [this](std::span<const double> in, std::span<double> out) {
    for (std::size_t i = 0; i < in.size(); ++i) unweighted_[i] = in[i] / weights_[i];
    split_->precondition(unweighted_, out);
  };
  ksp_ = std::make_unique<ShellKsp>(split_->layout(), KSPGMRES, multiply, precondition, false);
  ksp_->keep_preconditioner();
  ksp_->configure(prefix_, nullptr, 0);
  options_ = options.text();
}

/// Takes the next recipe, and after the last one the best. False if that is of no use either.
bool BlockRoute::change_recipe(double rate) {
  rates_.push_back(rate);
  if (rates_.size() < recipes_.size()) {
    use_recipe(rates_.size());
    return true;
  }
  const auto best = std::ranges::max_element(rates_);
  is_settled_ = true;
  has_given_up_ = *best < useless_rate;
  const auto index = static_cast<std::size_t>(best - rates_.begin());
  if (!has_given_up_ && index != current_) use_recipe(index);
  return !has_given_up_;
}

ShellKsp::Outcome BlockRoute::iterate(std::span<double> residual, std::span<double> solution,
                                      const ShellKsp::Goal& goal) {
  const Comm& comm = op_.comm();
  const double first = norm(comm, residual);
  std::vector<double> change(solution.size());
  has_convinced_ = false;
  Index steps = 0;
  for (double length = first; length > goal.tolerance * first;) {
    RateMeter meter;
    bool is_slow = false;
    scale(residual, 1 / length);
    const auto watch = [&](Index taken) {
      meter.add(ksp_->reduction());
      has_convinced_ = meter.digits() > convincing_digits;
      is_settled_ = is_settled_ || has_convinced_;
      const bool has_others = !is_settled_ && recipes_.size() > 1;
      is_slow = meter.has_hit_floor() || meter.rate() < (has_others ? fair_rate : useless_rate);
      return goal.should_stop(steps + taken) || is_slow;
    };
    const auto review = [&](std::span<const double> so_far) {
      std::vector<double> total(solution.begin(), solution.end());
      add_scaled(total, length, so_far);
      return (*goal.review)(total);
    };
    ShellKsp::Goal attempt{goal.tolerance * first / length, goal.steps - steps, watch};
    if (goal.review) attempt.review = review;
    const ShellKsp::Outcome outcome = ksp_->solve(residual, change, attempt);
    steps += outcome.steps;
    const bool has_broken_down = !ksp_->failure().empty();
    if (!is_slow && !has_broken_down) {
      add_scaled(solution, length, change);
      return {steps, outcome.was_cut_short};
    }

    // What a failed attempt leaves counts only if its true residual is smaller.
    std::vector<double> rest(change.size());
    split_->multiply(change, rest);
    for (std::size_t i = 0; i < rest.size(); ++i) rest[i] = residual[i] - weights_[i] * rest[i];
    const bool gains = norm(comm, rest) < 1;
    has_convinced_ = has_convinced_ && gains;
    if (gains) add_scaled(solution, length, change);
    if (gains) std::ranges::copy(rest, residual.begin());
    scale(residual, length);
    length = norm(comm, residual);
    if (is_settled_ || !change_recipe(has_broken_down || !gains ? 0 : meter.rate())) break;
    if (steps >= goal.steps || goal.should_stop(steps)) return {steps, true};
  }
  return {steps, false};
}

Point BlockRoute::residual_of(const Point& r, const Point& d) const {
  Point residual(op_.space());
  shifted_product(op_, shift_)(d.all(), residual.all());
  for (std::size_t i = 0; i < r.size(); ++i) residual[i] = r[i] - residual[i];
  return residual;
}

// Identity and penalty rows are solved for their own unknowns first, since their right sides would
// dwarf all others.
std::vector<double> BlockRoute::reduced(const Point& r) const {
  const auto [first, second] = system_->players;
  const PerField<Renumbering>& order = system_->order;
  const Point& pivots = system_->inverse_pivots;
  Point rest(op_.space());
  for (std::size_t i = 0; i < r.size(); ++i) rest[i] = pivots[i] * r[i];
  rest = op_.comm().any(local_max_abs(rest.all()) > 0) ? residual_of(r, rest) : r;
  for (std::size_t i = 0; i < r.size(); ++i) rest[i] = pivots[i] != 0 ? 0 : rest[i];
  scale(rest.of(first), system_->signs.first);
  scale(rest.of(second), system_->signs.second);

  std::vector<double> right_side(weights_.size());
  const std::size_t first_size = order.first.to().local_size();
  order.first.forward(rest.of(first), std::span(right_side).first(first_size));
  order.second.forward(rest.of(second), std::span(right_side).subspan(first_size));
  for (std::size_t i = 0; i < right_side.size(); ++i) right_side[i] *= weights_[i];
  return right_side;
}

// Penalty rows are solved again at the end, since the norm does not see their errors.
void BlockRoute::expand(std::span<const double> solution, const Point& r, Point& d) const {
  const Point& pivots = system_->inverse_pivots;
  const std::size_t first_size = system_->order.first.to().local_size();
  system_->order.first.back(solution.first(first_size), d.of(system_->players.first));
  system_->order.second.back(solution.subspan(first_size), d.of(system_->players.second));
  for (std::size_t i = 0; i < d.size(); ++i) d[i] += pivots[i] * r[i];
  if (!system_->has_penalties) return;
  const Point rest = residual_of(r, d);
  for (std::size_t i = 0; i < d.size(); ++i) d[i] += pivots[i] * rest[i];
}

ShellKsp::Outcome BlockRoute::solve(const Point& r, Point& d, const ShellKsp::Goal& goal) {
  std::vector<double> residual = reduced(r);
  std::vector<double> solution(residual.size(), 0);
  const auto review = [&](std::span<const double> so_far) {
    expand(so_far, r, d);
    return (*goal.review)(d.all());
  };
  ShellKsp::Goal inner = goal;
  if (goal.review) inner.review = review;
  const ShellKsp::Outcome outcome = iterate(residual, solution, inner);
  expand(solution, r, d);
  return outcome;
}

}  // namespace saddle
