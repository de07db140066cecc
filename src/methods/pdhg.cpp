// What `auto` runs on affine problems with sets: Halpern PDHG on the equilibrated problem, watched
// for rays, and interrupted ever more rarely by attempts at a second-order finish.

#include <cmath>

#include "finish/finish.hpp"
#include "methods/halpern.hpp"
#include "methods/registry.hpp"
#include "parallel/fail.hpp"
#include "problems/scaling.hpp"

namespace saddle {
namespace {

class Pdhg final : public Method {
 public:
  Pdhg(const Setup& setup, AffineOperator& original)
      : model_(setup.model),
        original_(original),
        tolerance_(setup.tolerance),
        problem_(original),
        core_(problem_.op(), problem_.to_scaled(setup.start), problem_.has_unit_bound()),
        z_(setup.start),
        may_finish_(setup.parameters.get("no-finish", 0) == 0 && tolerance_ > 0 &&
                    Finish::applies(problem_.op())),
        next_attempt_(Finish::analysis_steps(problem_.op())) {
    setup.parameters.record("eta", core_.base_step());
    setup.parameters.record("omega", core_.primal_weight());
    const AffineOperator& op = problem_.op();
    Point from_cold(op.space());
    original.prox(from_cold, 0);
    add_scaled(from_cold.all(), -1, setup.start.all());
    is_warm_ = norm(op.comm(), from_cold.all()) > 0;
    if (is_warm_) next_attempt_ /= 8;
  }

  // Rays and the finish fall on fixed step counts, so the solver's checks do not affect the path.
  Index advance(const Budget& budget) override {
    const Index first = core_.steps();
    for (Index left = budget.steps; !proof_ && !is_finished_;) {
      if (may_finish_ && core_.steps() >= next_attempt_ && !attempt_finish(budget)) break;
      if (left == 0 || is_finished_ || proof_) break;
      Index until = next_ray_test_;
      if (may_finish_) until = std::min(until, next_attempt_);
      const Index steps = std::min(left, until - core_.steps());
      core_.advance(steps);
      left -= steps;
      if (core_.steps() == next_ray_test_) look_for_rays();
    }
    return core_.steps() - first;
  }

  const Point& point() override { return unscaled(core_.image()); }

  void declare(State& state) override {
    core_.declare(state);
    state.add("next_ray_test", next_ray_test_);
    state.add("next_attempt", next_attempt_);
    state.add("next_path", next_path_);
    state.add("newton_steps", newton_steps_);
    state.add("has_been_feasible", has_been_feasible_);
  }

  Index evaluations() const override { return core_.steps() + newton_steps_; }
  Index default_iteration_limit() const override { return 100'000'000; }
  const Proof* proof() const override { return proof_ ? &*proof_ : nullptr; }
  bool is_stable() const override { return true; }

 private:
  const Point& unscaled(const Point& u) {
    problem_.to_original(u, z_);
    original_.prox(z_, 0);  // unscaling may round an entry across its bound
    return z_;
  }

  double residual_at(const Point& u) {
    const Certificate certificate = model_.certify(unscaled(u));
    if (model_.infeasibility(certificate) <= std::min(tolerance_, 1e-6)) has_been_feasible_ = 1;
    return model_.stopping_error(certificate);
  }

  void test_ray(const Point& direction) {
    if (proof_ || tolerance_ == 0) return;
    problem_.to_original(direction, z_);
    proof_ = model_.test_ray(z_, has_been_feasible_ != 0);
  }

  void look_for_rays() {
    next_ray_test_ +=
        std::max(first_ray_test, next_ray_test_ / 4 / first_ray_test * first_ray_test);
    residual_at(core_.image());
    test_ray(core_.stride());
    test_ray(core_.image());
    Point travel = core_.image();
    add_scaled(travel.all(), -1, core_.anchor().all());
    test_ray(travel);
  }

  /// An attempt may cost about as much as the steps that it would save. Returns false if it was
  /// interrupted, and then a resumed run repeats it.
  bool attempt_finish(const Budget& budget) {
    const double before = residual_at(core_.image());
    is_finished_ = before <= tolerance_;
    if (is_finished_) return true;
    if (!finish_) finish_ = std::make_unique<Finish>(problem_.op());

    double least = before;
    const auto measure = [&](const Point& point, const Point& stride) -> std::optional<double> {
      const double residual = residual_at(point);
      if (residual > std::max(tolerance_, 0.9 * least)) test_ray(stride);
      least = std::min(least, residual);
      if (proof_) return std::nullopt;
      return residual;
    };
    bool was_paused = false;
    const auto should_pause = [&] { return was_paused = budget.should_pause(); };
    constexpr double steps_a_digit = 2000;   // typical of the public LPs
    constexpr double negligible_work = 2e7;  // a few hundredths of a second
    const double step_work = problem_.op().work_in_turn();
    const double so_far = static_cast<double>(core_.steps()) * step_work + negligible_work;
    const double digits = std::log10(std::min(before, 1.0) / tolerance_);
    const Finish::Outcome outcome = finish_->attempt(
        {core_.image(), 2 * so_far + digits * steps_a_digit * step_work, so_far, tolerance_,
         core_.steps() >= next_path_, before < 1e-5 || is_warm_, measure, should_pause});
    may_finish_ = !outcome.is_hopeless;
    is_finished_ = outcome.residual <= tolerance_;
    if (was_paused && !is_finished_) return false;

    if (is_finished_ || outcome.residual < 0.1 * before) core_.jump_to(outcome.best);
    newton_steps_ += outcome.newton_steps;
    next_attempt_ = 2 * core_.steps();
    if (outcome.has_followed_path) next_path_ = 4 * next_attempt_;
    return true;
  }

  static constexpr Index first_ray_test = 512;

  Model& model_;
  AffineOperator& original_;
  double tolerance_;
  Equilibrated problem_;
  HalpernPdhg core_;
  Point z_;
  bool may_finish_;
  bool is_warm_ = false;
  bool is_finished_ = false;
  std::unique_ptr<Finish> finish_;
  std::optional<Proof> proof_;
  Index next_ray_test_ = first_ray_test;
  Index next_attempt_;
  Index next_path_ = 0;
  Index newton_steps_ = 0;
  Index has_been_feasible_ = 0;
};

}  // namespace

std::unique_ptr<Method> make_pdhg(const Setup& setup) {
  auto* op = dynamic_cast<AffineOperator*>(&setup.op);
  if (op == nullptr ||
      (!op->form().is_convex && std::min(op->convexity().x, op->convexity().y) < 0)) {
    reject("pdhg needs a convex-concave problem that is given by matrices; use the method auto");
  }
  return std::make_unique<Pdhg>(setup, *op);
}

}  // namespace saddle
