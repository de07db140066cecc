#include "saddle/solve.hpp"

#include <algorithm>
#include <limits>

#include "linalg/simd.hpp"
#include "parallel/callback_guard.hpp"
#include "parallel/memory.hpp"
#include "parallel/petsc.hpp"
#include "solver/checkpoints.hpp"
#include "solver/choose.hpp"
#include "solver/stationarity.hpp"
#include "solver/step_meter.hpp"
#include "solver/stopping.hpp"
#include "solver/verify.hpp"
#include "solver/watchdog.hpp"

namespace saddle {
namespace {

/// The one loop: check, decide, advance.
class Run {
 public:
  Run(Model& model, const Options& options)
      : model_(model),
        options_(options),
        watchdog_(model.op().comm(), options.stop.time_limit),
        guard_(model.op().comm()) {
    const LoggedEvent event(Event::Setup);
    const Stopwatch clock;
    const MethodInfo info = choose_method(options, model);
    summary_.method = info.name;
    summary_.notices = model.notices;
    summary_.is_stationary_only = model.is_nonconvex;
    if (!options.checkpoint.folder.empty())
      checkpoints_.emplace(model, options, info, summary_.notices);
    build_method(info);
    release_freed_memory();
    if (checkpoints_) checkpoints_->restore(state());
    limit_ = options.stop.max_iterations.value_or(options.stop.tolerance == 0
                                                      ? std::numeric_limits<Index>::max()
                                                      : method_->default_iteration_limit());
    summary_.setup_seconds = clock.seconds();
  }

  Result finish() {
    guard_.run([&] {
      for (Observer* observer : options_.observers) observer->on_start(summary_);
    });
    const Stopwatch clock;
    const double earlier_seconds = summary_.seconds;
    while (true) {
      measure();
      summary_.seconds = earlier_seconds + clock.seconds();
      report();
      const std::optional<Status> status = verdict();
      if (status ? is_resumable(*status) : is_checkpoint_due()) save();
      if (status) return result(*status);
      advance();
    }
  }

 private:
  void build_method(const MethodInfo& info) {
    // A resumed run keeps the parameters that it had, whatever this rank count would estimate.
    const Parameters::Values* stored = checkpoints_ ? checkpoints_->stored_parameters() : nullptr;
    Parameters parameters(stored != nullptr ? *stored : options_.parameters);
    for (const Player player : players) std::ranges::fill(hints(player), 0);  // of an earlier solve
    const Point start = starting_point(model_, {options_.x0, options_.y0});
    model_.set_start(start);
    method_ = make_method(info, {model_, model_.op(), start, parameters, options_.stop.tolerance,
                                 options_.petsc_prefix, summary_.notices});
    summary_.parameters = stored != nullptr ? *stored : parameters.used();
  }

  State state() {
    State state;
    state.add("run.iterations", summary_.iterations);
    state.add("run.seconds", summary_.seconds);
    state.add("run.first_residual", first_residual_);
    state.add("run.reference", model_.reference());
    state.add("run.x_hints", hints(Player::X));
    state.add("run.y_hints", hints(Player::Y));
    method_->declare(state);
    return state;
  }

  std::span<double> hints(Player player) const {
    const Prox* prox = model_.op().prox_of(player);
    return prox != nullptr ? prox->hints() : std::span<double>();
  }

  // A check must leave no trace, or where it falls would change the steps that follow.
  void without_trace(FunctionRef<void()> work) {
    const PerPlayer<std::vector<double>> saved{{hints(Player::X).begin(), hints(Player::X).end()},
                                               {hints(Player::Y).begin(), hints(Player::Y).end()}};
    work();
    for (const Player player : players) std::ranges::copy(saved[player], hints(player).begin());
  }

  void measure() {
    const LoggedEvent event(Event::Check);
    without_trace([&] {
      watchdog_.poll_during([&] { summary_.certificate = model_.certify(method_->point()); });
    });
    summary_.gradient_evaluations = method_->evaluations();
    if (summary_.iterations == 0) first_residual_ = summary_.certificate.residual;
  }

  void report() {
    if (options_.observers.empty()) return;
    without_trace([&] {
      std::optional<Point> user;
      const auto point = [&] {
        if (!user) user = model_.to_user(method_->point());
        return LocalPoint{user->x(), user->y()};
      };
      guard_.run([&] {
        for (Observer* observer : options_.observers) observer->on_check(summary_, point);
      });
    });
  }

  std::optional<Status> verdict() {
    const double tolerance = options_.stop.tolerance;
    const double residual = summary_.certificate.residual;
    if (model_.known_verdict) return model_.known_verdict;
    if (const Proof* proof = method_->proof()) return proof->status;
    if (tolerance > 0 && !model_.is_only_estimated &&
        model_.stopping_error(summary_.certificate) <= tolerance)
      return Status::Converged;
    if (has_diverged(residual, first_residual_, tolerance > 0 && !method_->is_stable())) {
      summary_.advice = divergence_advice(options_, summary_);
      return Status::Diverged;
    }
    if (tolerance > 0) summary_.advice = method_->stall();
    if (summary_.iterations >= limit_ || !summary_.advice.empty()) return Status::IterationLimit;
    if (watchdog_.is_interrupted() || does_caller_stop()) return Status::Interrupted;
    if (watchdog_.is_out_of_time()) return Status::TimeLimit;
    return std::nullopt;
  }

  bool does_caller_stop() const {
    if (!options_.stop_when) return false;
    bool stops = false;
    guard_.run([&] { stops = options_.stop_when(summary_); });
    return model_.op().comm().any(stops);
  }

  void advance() {
    const LoggedEvent event(Event::Steps);
    const FlushSubnormals flush;
    const Index done = summary_.iterations;
    const Index interval = options_.stop.check_every.value_or(method_->check_interval());
    const Index next =
        interval > 0 ? (done / interval + 1) * interval : next_check(done, model_.op().work());
    const auto should_pause = [&] {
      watchdog_.poll_during([] {});
      return watchdog_.is_interrupted() || watchdog_.is_out_of_time();
    };
    summary_.iterations += meter_.measure([&] {
      return method_->advance(
          {std::min(next, limit_) - done, should_pause, [&] { return is_checkpoint_due(); }});
    });
  }

  bool is_checkpoint_due() const {
    return checkpoints_ && watchdog_.seconds() >= saved_at_ + options_.checkpoint.every_seconds;
  }

  void save() {
    if (!checkpoints_) return;
    checkpoints_->save(state(), summary_.parameters);
    watchdog_.poll_during([] {});  // the interval starts when the writing ends
    saved_at_ = watchdog_.seconds();
  }

  Result result(Status status) {
    summary_.status = status;
    summary_.step = meter_.profile(model_.op().comm());
    const Proof* proof = method_->proof();
    if (proof != nullptr) summary_.certificate = proof->certificate;
    Point z = proof != nullptr ? proof->ray : method_->point();
    method_.reset();
    if (model_.is_nonconvex && !model_.is_only_estimated &&
        (status == Status::Converged || status == Status::IterationLimit)) {
      add_stationarity(model_.op(), z, summary_.certificate);
    }
    z = model_.to_user(z);
    const Space& space = model_.user_space();
    return {summary_, to_petsc(space.x, z.x()), to_petsc(space.y, z.y())};
  }

  Model& model_;
  const Options& options_;
  Watchdog watchdog_;
  CallbackGuard guard_;
  StepMeter meter_;
  std::optional<Checkpoints> checkpoints_;
  std::unique_ptr<Method> method_;
  Summary summary_;
  Index limit_ = 0;
  double first_residual_ = 0;
  double saved_at_ = 0;
};

}  // namespace

Result solve(const Problem& problem, const Options& options) {
  const QuietPetscErrors quiet;
  validate(options);
  return Run(problem.model(), options).finish();
}

}  // namespace saddle
