// Problems from the caller's callbacks, measured by their natural residual.

#include <cmath>

#include "judge/tidy.hpp"
#include "kinds/model.hpp"
#include "linalg/lanczos.hpp"
#include "linalg/vectors.hpp"
#include "matrix/validate.hpp"
#include "operators/callback_operator.hpp"
#include "operators/natural_residual.hpp"
#include "parallel/fail.hpp"
#include "sets/table.hpp"

namespace saddle {
namespace {

class FunctionModel final : public Model {
 public:
  explicit FunctionModel(const Function& function)
      : Model("function"),
        callbacks_(std::make_shared<Callbacks>(function)),
        op_(callbacks_, {make_set(function.x_set, callbacks_->space().x, "the set of x"),
                         make_set(function.y_set, callbacks_->space().y, "the set of y")}),
        conditions_(op_) {
    traits_.is_only_estimated = !function.gradient;
    if (traits_.is_only_estimated)
      traits_.notices.emplace_back(
          "there is no exact gradient, so the residual is that of one fixed sample");
    if (function.x_curvature < 0 || function.y_curvature < 0)
      traits_.mark_nonconvex("f is declared not convex-concave");
  }

  Operator& op() override { return op_; }

  void set_start(const Point& start) override {
    op_.set_centre(start);
    const bool takes_start =
        set_reference(start, [&](const Point& z) { return natural_residual_norm(op_, z); });
    conditions_.measure_from(takes_start ? &start : nullptr);
  }

  Certificate certify(const Point& z) override {
    Certificate certificate{natural_residual_norm(op_, z) / reference()};
    if (callbacks_->function().value) certificate.objective = callbacks_->value(z);
    return certificate;
  }

  // A gradient may be a whole simulation, so none is spent on a point that fails anyway.
  Scrutiny scrutinise(const Point& z, const Certificate& certificate, double tolerance) override {
    Scrutiny result = Scrutiny::from_afar(certificate);
    if (certificate.residual <= tolerance) {
      result.entry_error = Balance(conditions_, z, tolerance, Sizing::System).totals().worst_error;
    }
    return result;
  }

  std::optional<Point> tidy(const Point& z, double tolerance) override {
    if (!op_.has_sets()) return std::nullopt;
    return tidy_entries(conditions_, z, tolerance, Sizing::System);
  }

 private:
  std::shared_ptr<const Callbacks> callbacks_;
  CallbackOperator op_;
  Conditions conditions_;
};

// A right derivative agrees with the differences at some distance, and a wrong one at none.
double directional_error(const Callbacks& callbacks, const Point& z, const Point& direction,
                         double slope, double typical_slope) {
  double best = infinity;
  for (const double distance : {1e-3, 1e-5, 1e-7}) {
    const auto value_at = [&](double t) {
      Point moved = z;
      add_scaled(moved.all(), t, direction.all());
      return callbacks.value(moved);
    };
    const double difference = (value_at(distance) - value_at(-distance)) / (2 * distance);
    const double size = std::max(std::abs(difference), typical_slope);
    best = std::min(best, difference == slope ? 0 : std::abs(difference - slope) / size);
  }
  return best;
}

}  // namespace

Problem make_problem(const Function& function) {
  ensure_petsc();
  const QuietPetscErrors quiet;
  if (function.lipschitz) require_positive(*function.lipschitz, "the Lipschitz constant");
  return Problem(std::make_shared<FunctionModel>(function));
}

Problem make_problem(const MonotoneOperator& map) {
  if (!map.apply) reject("the operator's callback is missing");
  require_at_least(map.strong_monotonicity, 0, "the strong monotonicity");
  return make_problem(
      Function{.x = map.z,
               .gradient = [apply = map.apply](Vec z, Vec, Vec image, Vec) { apply(z, image); },
               .x_set = map.set,
               .lipschitz = map.lipschitz,
               .x_curvature = map.strong_monotonicity,
               .y_curvature = map.strong_monotonicity,
               .comm = map.comm,
               .label = map.label});
}

GradientCheck check_gradient(const Function& function, Vec x, Vec y) {
  ensure_petsc();
  const QuietPetscErrors quiet;
  if (!function.gradient || !function.value)
    reject("the check needs both the gradient and the value");
  const Callbacks callbacks(function);
  const Space& space = callbacks.space();
  const Comm& comm = space.x.comm();
  const PerPlayer<Vec> given{x, y};
  Point z(space);
  int stream = 0;
  for (const Player player : players) {
    fill_random(space[player], stream++, z.of(player));
    if (given[player])
      std::ranges::copy(checked_values(given[player], space[player], "the point"),
                        z.of(player).begin());
  }
  Point image(space);
  callbacks.evaluate(z, nullptr, image);

  PerPlayer<double> errors{0, 0};
  for (const Player player : players) {
    for (int trial = 0; trial < 4; ++trial) {
      Point direction(space);
      fill_random(space[player], stream++, direction.of(player));
      const double slope = sign_of(player) * comm.sum(local_dot(image.all(), direction.all()));
      errors[player] = std::max(errors[player], directional_error(callbacks, z, direction, slope,
                                                                  norm(comm, image.of(player))));
    }
  }
  return {errors.x, errors.y};
}

}  // namespace saddle
