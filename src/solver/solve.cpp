#include "saddle/solve.hpp"

#include <algorithm>
#include <limits>

#include "linalg/simd.hpp"
#include "parallel/petsc.hpp"
#include "solver/choose.hpp"
#include "solver/stopping.hpp"
#include "solver/verify.hpp"
#include "solver/watchdog.hpp"

namespace saddle {
namespace {

/// The one loop: check, decide, advance.
class Run {
 public:
  Run(Model& model, const Options& options)
      : model_(model), options_(options), watchdog_(model.op().comm(), options.stop.time_limit) {
    const LoggedEvent event(Event::Setup);
    const Stopwatch clock;
    const MethodInfo& info = choose_method(options, model.op());
    const Point start = starting_point(model, {options.x0, options.y0});
    Parameters parameters(options.parameters);
    summary_.method = info.name;
    summary_.notices = model.notices;
    model.set_start(start);
    method_ = make_method(info, {model, model.op(), start, parameters, options.stop.tolerance,
                                 options.petsc_prefix, summary_.notices});
    summary_.parameters = parameters.used();
    limit_ = options.stop.max_iterations.value_or(options.stop.time_limit
                                                      ? std::numeric_limits<Index>::max()
                                                      : method_->default_iteration_limit());
    summary_.setup_seconds = clock.seconds();
  }

  Result finish() {
    notify([&](Observer& observer) { observer.on_start(summary_); });
    const Stopwatch clock;
    std::optional<Status> status;
    while (true) {
      measure(clock);
      if ((status = verdict())) break;
      advance();
    }
    summary_.status = *status;
    const Proof* proof = method_->proof();
    const bool is_proven = proof != nullptr && proof->status == *status;
    if (is_proven) summary_.certificate = proof->certificate;
    const Point z = model_.to_user(is_proven ? proof->ray : method_->point());
    method_.reset();
    const Space& space = model_.user_space();
    return {summary_, to_petsc(space.x, z.x()), to_petsc(space.y, z.y())};
  }

 private:
  void measure(const Stopwatch& clock) {
    const LoggedEvent event(Event::Check);
    watchdog_.poll_during([&] { summary_.certificate = model_.certify(method_->point()); });
    summary_.gradient_evaluations = method_->evaluations();
    summary_.seconds = clock.seconds();
    if (summary_.iterations == 0) first_residual_ = summary_.certificate.residual;
    if (options_.observers.empty()) return;
    const Point z = model_.to_user(method_->point());
    notify([&](Observer& observer) { observer.on_check(summary_, z.x(), z.y()); });
  }

  std::optional<Status> verdict() {
    const double tolerance = options_.stop.tolerance;
    const double residual = summary_.certificate.residual;
    if (model_.known_verdict) return model_.known_verdict;
    if (const Proof* proof = method_->proof()) return proof->status;
    if (tolerance > 0 && residual <= tolerance) return Status::Converged;
    if (has_diverged(residual, first_residual_, tolerance > 0 && !method_->is_stable())) {
      summary_.advice = divergence_advice(options_, summary_);
      return Status::Diverged;
    }
    if (tolerance > 0) summary_.advice = method_->stall();
    if (summary_.iterations >= limit_ || !summary_.advice.empty()) return Status::IterationLimit;
    if (watchdog_.is_interrupted()) return Status::Interrupted;
    if (watchdog_.is_out_of_time()) return Status::TimeLimit;
    return std::nullopt;
  }

  void advance() {
    const LoggedEvent event(Event::Steps);
    const FlushSubnormals flush;
    const Index done = summary_.iterations;
    const Index interval = options_.stop.check_every.value_or(method_->check_interval());
    const Index steps = interval > 0 ? interval : next_check(done, model_.op().work()) - done;
    const auto should_pause = [&] {
      watchdog_.poll_during([] {});
      return watchdog_.is_interrupted() || watchdog_.is_out_of_time();
    };
    summary_.iterations += method_->advance({std::min(steps, limit_ - done), should_pause});
  }

  void notify(FunctionRef<void(Observer&)> call) const {
    for (Observer* observer : options_.observers) call(*observer);
  }

  Model& model_;
  const Options& options_;
  Watchdog watchdog_;
  std::unique_ptr<Method> method_;
  Summary summary_;
  Index limit_ = 0;
  double first_residual_ = 0;
};

}  // namespace

Result solve(const Problem& problem, const Options& options) {
  const QuietPetscErrors quiet;
  validate(options);
  return Run(problem.model(), options).finish();
}

}  // namespace saddle
