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
      : judge_(setup.judge),
        original_(original),
        has_rays_(setup.model.has_rays()),
        tolerance_(judge_.tolerance()),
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

  bool polish(const Budget& budget) override {
    if (!may_finish_ || problem_.op().work() >= small_step_work) return false;
    const Score before = score_at(core_.image());
    const Finish::Outcome outcome =
        finish().polish(core_.image(), before, measure_from(before), budget.should_pause);
    if (outcome.is_doubtful || before.is_at_rounding) seek_ray(budget.should_pause);
    const bool gains = outcome.score.beats(before);
    if (gains) core_.jump_to(outcome.best);
    const double violation = (gains ? outcome.score : before).violation;
    if (outcome.is_doubtful && violation > std::max(1e-8, 0.01 * tolerance_)) {
      doubt_ = fmt::format(
          "the point meets the tolerance, but a row's violation of {:.0e} cannot be removed. The "
          "problem is barely feasible or barely infeasible, so its optimum may lie elsewhere",
          violation);
    }
    return gains || proof_;
  }

  const Point& point() override { return unscaled(core_.image()); }

  void declare(State& state) override {
    core_.declare(state);
    state.add("next_ray_test", next_ray_test_);
    state.add("next_attempt", next_attempt_);
    state.add("next_path", next_path_);
    state.add("newton_steps", newton_steps_);
  }

  Index evaluations() const override { return core_.steps() + newton_steps_; }
  Index default_iteration_limit() const override { return 100'000'000; }
  // Until the central path has failed too, a plateau says little.
  Index patience() const override { return next_path_ > 0 ? 200'000 : 5'000'000; }
  std::string doubt() const override { return doubt_; }
  const Proof* proof() const override { return proof_ ? &*proof_ : nullptr; }
  bool is_stable() const override { return true; }

 private:
  const Point& unscaled(const Point& u) {
    problem_.to_original(u, z_);
    original_.prox(z_, 0);  // unscaling may round an entry across its bound
    return z_;
  }

  Score score_at(const Point& u) { return judge_.rule(unscaled(u)); }

  void test_ray(const Point& direction) {
    if (proof_ || tolerance_ == 0) return;
    problem_.to_original(direction, z_);
    proof_ = judge_.test_ray(z_);
  }

  void look_for_rays() {
    next_ray_test_ +=
        std::max(first_ray_test, next_ray_test_ / 4 / first_ray_test * first_ray_test);
    test_ray(core_.stride());
    test_ray(core_.image());
    Point travel = core_.image();
    add_scaled(travel.all(), -1, core_.anchor().all());
    test_ray(travel);
  }

  Finish& finish() {
    if (!finish_) finish_ = std::make_unique<Finish>(problem_.op());
    return *finish_;
  }

  /// Scores a finish's candidates. A step that gains little may be a ray.
  std::function<std::optional<Score>(const Point&, const Point&)> measure_from(const Score& start) {
    return [this, least = start.distance, glances = 0](
               const Point& point, const Point& stride) mutable -> std::optional<Score> {
      // A ruling costs half a Newton step. It is worth that where the residual is met, or misleads.
      const std::optional<Score> rough = judge_.glance(unscaled(point));
      const bool looks_closely = !rough || --glances < 0;
      const Score score = looks_closely ? score_at(point) : *rough;
      if (rough && looks_closely) glances = score.distance < 0.1 * rough->distance ? 0 : 7;
      if (score.distance > 0.9 * least) test_ray(stride);
      least = std::min(least, score.distance);
      return proof_ ? std::nullopt : std::optional(score);
    };
  }

  Index seek_ray(FunctionRef<bool()> should_pause) {
    if (proof_ || !has_rays_) return 0;
    const auto is_proof = [&](const Point& direction) {
      test_ray(direction);
      return proof_.has_value();
    };
    return finish().seek_ray(is_proof, should_pause);
  }

  /// An attempt may cost about as much as the steps that it would save. Returns false if it was
  /// interrupted, and then a resumed run repeats it.
  bool attempt_finish(const Budget& budget) {
    const Score before = score_at(core_.image());
    is_finished_ = before.passes;
    if (is_finished_) return true;

    bool was_paused = false;
    const auto should_pause = [&] { return was_paused = budget.should_pause(); };
    constexpr double steps_a_digit = 2000;   // typical of the public LPs
    constexpr double negligible_work = 2e7;  // a few hundredths of a second
    const double step_work = problem_.op().work_in_turn();
    const double so_far = static_cast<double>(core_.steps()) * step_work + negligible_work;
    const double digits = std::max(1.0, std::log10(std::min(before.distance, 1.0) / tolerance_));
    auto measure = measure_from(before);
    const Finish::Outcome outcome =
        finish().attempt({.start = core_.image(),
                          .work = 2 * so_far + digits * steps_a_digit * step_work,
                          .work_so_far = so_far,
                          .tolerance = tolerance_,
                          .may_follow_path = core_.steps() >= next_path_,
                          .is_near = before.distance < 1e-5 || is_warm_,
                          .measure = measure,
                          .should_pause = should_pause});
    may_finish_ = !outcome.is_hopeless;
    is_finished_ = outcome.score.passes;
    const bool is_first_failure = outcome.has_followed_path && !is_finished_ && next_path_ == 0;
    const Index ray_steps = is_first_failure ? seek_ray(should_pause) : 0;
    if (was_paused && !is_finished_) return false;

    if (is_finished_ || outcome.score.distance < 0.1 * before.distance) core_.jump_to(outcome.best);
    newton_steps_ += outcome.newton_steps + ray_steps;
    next_attempt_ = 2 * core_.steps();
    if (outcome.has_followed_path) next_path_ = 4 * next_attempt_;
    return true;
  }

  static constexpr Index first_ray_test = 512;

  const Judge& judge_;
  AffineOperator& original_;
  bool has_rays_;
  double tolerance_;
  Equilibrated problem_;
  HalpernPdhg core_;
  Point z_;
  bool may_finish_;
  bool is_warm_ = false;
  bool is_finished_ = false;
  std::unique_ptr<Finish> finish_;
  std::optional<Proof> proof_;
  std::string doubt_;
  Index next_ray_test_ = first_ray_test;
  Index next_attempt_;
  Index next_path_ = 0;
  Index newton_steps_ = 0;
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
