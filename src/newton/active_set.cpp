// The proximal method of multipliers (Rockafellar) with semismooth Newton steps, as in QPALM
// (Hermans, Themelis and Patrinos).

#include "newton/active_set.hpp"

#include <cmath>

#include "linalg/root.hpp"

namespace saddle {
namespace {

// Beyond this length, rounding error in the Newton matrix outweighs the gain.
constexpr double longest_step = 1e7;
// The line search makes up for a rough direction, and the next direction for a rough search.
constexpr double direction_tolerance = 1e-4;
constexpr double search_tolerance = 1e-3;
// After a subproblem of so few Newton steps the proximal step grows fast, and otherwise slowly.
constexpr int easy_steps = 4;
constexpr double fast_growth = 5;
constexpr double slow_growth = 1.3;

class ActiveSetNewton {
 public:
  ActiveSetNewton(const Polyhedral& problem, NewtonSystem& system, std::vector<double> start,
                  double length)
      : problem_(problem),
        system_(system),
        comm_(problem.layout.comm()),
        multipliers_(std::move(start)),
        responses_(multipliers_.size()) {
    for (auto* values : {&x_, &centre_, &arguments_, &gradient_, &direction_, &work_}) {
      values->resize(multipliers_.size(), 0);
    }
    const PerPlayer<double> size = problem.norms(multipliers_);
    set_steps(length, size.x > 0 && size.y > 0 ? size.y / size.x : 1);
    // A bound's multiplier starts as the part of the gradient that the bound can balance.
    problem_.multiply(multipliers_, work_);
    for (std::size_t i = 0; i < x_.size(); ++i) {
      if (!is_x(i)) continue;
      x_[i] = centre_[i] = std::exchange(multipliers_[i], -work_[i] - problem_.unknowns[i].linear);
      multipliers_[i] = respond(i, x_[i]).multiplier;
    }
  }

  void run(Review review, Allowance& allowance) {
    for (int inner = 0, full_steps = 0;;) {
      evaluate();
      if (inner > 0 && (full_steps >= 2 || is_subproblem_solved())) {
        if (!end_subproblem(review, inner)) return;
        inner = full_steps = 0;
        continue;
      }
      if (!allowance.take_step()) return;
      const double t = find_direction() ? search_line() : 0;
      if (t > 0) add_scaled(x_, t, direction_);
      // A full step stays on one quadratic piece, so it is exact but for rounding.
      const bool is_lost = !(t * norm(comm_, direction_) > short_sum_rounding * norm(comm_, x_));
      full_steps = t == 1 || is_lost ? full_steps + 1 : 0;
      ++inner;
    }
  }

 private:
  struct Response {
    double multiplier;  ///< y itself for an unknown of y, and its bound's multiplier for one of x.
    double slope;       ///< Its derivative in the argument; 0 outside the active set.
  };

  bool is_x(std::size_t i) const { return problem_.unknowns[i].player == Player::X; }

  void set_steps(double length, double weight) {
    length = std::min(length, longest_step);
    x_step_ = length / weight;
    y_step_ = length * weight;
    factored_slopes_.clear();
  }

  Response respond(std::size_t i, double argument) const {
    const Polyhedral::Unknown& unknown = problem_.unknowns[i];
    const Piece& piece = unknown.piece;
    if (is_x(i)) {
      const double v = argument + multipliers_[i] / y_step_;
      if (piece.is_stuck(v, 1 / y_step_))
        return {y_step_ * (v - piece.prox(v, 1 / y_step_)), y_step_};
      return {v < 0 ? piece.left : piece.right, 0};
    }
    const double step = y_step_ / (1 + y_step_ * unknown.curvature);
    const double v = step * (multipliers_[i] / y_step_ + argument);
    return {piece.prox(v, step), piece.is_stuck(v, step) ? 0 : step};
  }

  void evaluate() {
    problem_.multiply(x_, gradient_);
    for (std::size_t i = 0; i < x_.size(); ++i) {
      gradient_[i] += problem_.unknowns[i].linear;
      arguments_[i] = is_x(i) ? x_[i] : gradient_[i];
      responses_[i] = respond(i, arguments_[i]);
      direction_[i] = is_x(i) ? 0 : responses_[i].multiplier;
    }
    problem_.multiply(direction_, work_);
    for (std::size_t i = 0; i < x_.size(); ++i) {
      gradient_[i] += work_[i] + responses_[i].multiplier + (x_[i] - centre_[i]) / x_step_;
      if (!is_x(i)) gradient_[i] = 0;
    }
  }

  /// The squared distances that x and the multipliers have moved in this proximal step.
  std::array<double, 2> squared_travel() const {
    double squares = 0;
    for (std::size_t i = 0; i < x_.size(); ++i)
      squares += square(responses_[i].multiplier - multipliers_[i]);
    return comm_.sum(std::array{local_squared_distance(x_, centre_), squares});
  }

  // The error must be small beside the step itself (Solodov and Svaiter).
  bool is_subproblem_solved() const {
    const auto [in_x, in_y] = squared_travel();
    return 2 * x_step_ * comm_.sum(local_dot(gradient_, gradient_)) <=
           in_x / x_step_ + in_y / y_step_;
  }

  // The matrix is [A + I/x_step + slopes of x,  B;  B', -1/slopes of y] on the active part of y.
  bool find_direction() {
    std::ranges::transform(responses_, work_.begin(), &Response::slope);
    if (comm_.any(work_ != factored_slopes_)) {
      factored_slopes_ = work_;
      for (std::size_t i = 0; i < x_.size(); ++i) {
        const double slope = responses_[i].slope;
        direction_[i] = is_x(i) || slope > 0 ? 1 : 0;
        work_[i] = is_x(i) ? 1 / x_step_ + slope : -1 / y_step_;
      }
      is_factored_ = system_.factor(direction_, work_);
    }
    if (!is_factored_) return false;
    std::ranges::transform(gradient_, work_.begin(), std::negate());
    system_.solve(work_, direction_, direction_tolerance);
    for (std::size_t i = 0; i < x_.size(); ++i) direction_[i] = is_x(i) ? direction_[i] : 0;
    return true;
  }

  /// The step along the direction at which the function is least, or 0 if it does not descend.
  double search_line() {
    problem_.multiply(direction_, work_);
    const Tangent start = comm_.sum_fields(
        Tangent{local_dot(direction_, gradient_),
                local_dot(direction_, work_) + local_dot(direction_, direction_) / x_step_});
    if (!(start.value < 0 && start.slope > 0)) return 0;
    const auto derivative = [&](double t) {
      Tangent sums{};
      for (std::size_t i = 0; i < x_.size(); ++i) {
        const double rate = is_x(i) ? direction_[i] : work_[i];
        const Response response = respond(i, arguments_[i] + t * rate);
        sums.value += rate * (response.multiplier - responses_[i].multiplier);
        sums.slope += rate * rate * response.slope;
      }
      sums = comm_.sum_fields(sums);
      return Tangent{start.value + t * start.slope + sums.value, start.slope + sums.slope};
    };
    return find_root(derivative, 1, 0, std::max(1.0, -start.value / start.slope),
                     -search_tolerance * start.value);
  }

  // The next steps are longer, the more so the easier this one was, and lean to the side that
  // moved.
  bool end_subproblem(Review review, int newton_steps) {
    const auto [in_x, in_y] = squared_travel();
    for (std::size_t i = 0; i < x_.size(); ++i) {
      const double next = responses_[i].multiplier;
      const Piece& piece = problem_.unknowns[i].piece;
      work_[i] = is_x(i) ? piece.prox(x_[i] + multipliers_[i] / y_step_, 1 / y_step_) : next;
      direction_[i] = is_x(i) ? x_[i] - centre_[i] : next - multipliers_[i];
      multipliers_[i] = next;
    }
    centre_ = x_;
    const double growth = newton_steps <= easy_steps ? fast_growth : slow_growth;
    const double weight = std::sqrt(y_step_ / x_step_);
    const double lean = in_x + in_y > 0 ? std::sqrt(std::sqrt(in_y / in_x) / weight) : 1;
    set_steps(growth * std::sqrt(x_step_ * y_step_), weight * std::clamp(lean, 1 / growth, growth));
    return review(problem_.to_point(work_), problem_.to_point(direction_));
  }

  const Polyhedral& problem_;
  NewtonSystem& system_;
  Comm comm_;
  double x_step_ = 0;
  double y_step_ = 0;
  bool is_factored_ = false;
  // Each of these has an entry for every unknown.
  std::vector<double> multipliers_;  // at the start of the proximal step
  std::vector<Response> responses_;
  std::vector<double> x_;          // 0 for the unknowns of y
  std::vector<double> centre_;     // x at the start of the proximal step
  std::vector<double> arguments_;  // x itself, and f's gradient in y
  std::vector<double> gradient_;
  std::vector<double> direction_;
  std::vector<double> work_;
  std::vector<double> factored_slopes_;
};

}  // namespace

void solve_on_active_sets(const Polyhedral& problem, NewtonSystem& system,
                          std::vector<double> start, double length, Review review,
                          Allowance& allowance) {
  ActiveSetNewton(problem, system, std::move(start), length).run(review, allowance);
}

}  // namespace saddle
