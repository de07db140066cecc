#include "kinds/quadratic.hpp"

#include <cmath>

#include "judge/tidy.hpp"
#include "kinds/problem.hpp"
#include "linalg/vectors.hpp"
#include "matrix/validate.hpp"
#include "operators/natural_residual.hpp"
#include "parallel/fail.hpp"
#include "sets/table.hpp"

namespace saddle {
namespace {

Curvature checked_curvature(const std::variant<double, Mat>& block, const Layout& layout,
                            std::string_view name) {
  if (const double* multiple = std::get_if<double>(&block)) {
    if (!std::isfinite(*multiple)) reject("{} is {}", name, *multiple);
    return Curvature(*multiple);
  }
  require_symmetric_matrix(std::get<Mat>(block), layout, name);
  return Curvature(std::get<Mat>(block));
}

}  // namespace

QuadraticModel::QuadraticModel(AffineForm form) : QuadraticModel("quadratic", std::move(form)) {
  for (const Player player : players) {
    const double least = op_.convexity()[player];
    if (least >= 0) continue;
    traits_.mark_nonconvex(fmt::format("{} has a negative eigenvalue (about {:.3g})",
                                       player == Player::X ? "A" : "C", least));
  }
}

void QuadraticModel::set_start(const Point& start) {
  const bool takes_start =
      set_reference(start, [&](const Point& z) { return natural_residual_norm(op_, z); });
  conditions_.measure_from(takes_start ? &start : nullptr);
}

Scrutiny QuadraticModel::scrutinise(const Point& z, const Certificate& certificate,
                                    double tolerance) {
  if (certificate.residual > std::max(tolerance, largest_rounded_residual))
    return Scrutiny::from_afar(certificate);
  const Balance balance(conditions_, z, tolerance, Sizing::System);
  double squares = 0;
  for (const Player player : players) {
    const double of_prox = op_.set(player).is_free() ? 0 : short_sum_rounding;
    for (std::size_t k = 0; k < z.of(player).size(); ++k) {
      const Condition condition = balance.at(player, k);
      if (condition.force == 0) continue;
      squares += square((condition.rounding + of_prox * std::abs(z.of(player)[k])) / reference());
    }
  }
  const double residual = excess(certificate.residual, std::sqrt(op_.comm().sum(squares)));
  const Balance::Totals totals = balance.totals();
  return {.entry_error = totals.worst_error,
          .residual = residual,
          .distance = std::max(totals.distance, residual)};
}

std::optional<Point> QuadraticModel::tidy(const Point& z, double tolerance) {
  return tidy_entries(conditions_, z, tolerance, Sizing::System);
}

// f(z) = sum over the players of sign z'(F(z) + F(0))/2.
Certificate QuadraticModel::certify(const Point& z) {
  const double unit = 1 / reference();
  double squares = 0;
  double value = 0;
  sweep_natural_residual(
      op_, z,
      [&](const Slice& residual) {
#pragma omp simd reduction(+ : squares)
        for (std::size_t k = 0; k < residual.gradient.size(); ++k) {
          squares += square(unit * residual.gradient[k]);
        }
      },
      [&](const Slice& slice) {
        const auto own = slice.of(z);
        const auto offset =
            op_.offset(slice.player).subspan(slice.begin - z.offset(slice.player), own.size());
        value +=
            sign_of(slice.player) * (local_dot(own, slice.gradient) + local_dot(own, offset)) / 2;
      });
  for (const Player player : players)
    value += sign_of(player) * op_.set(player).value(z.of(player));
  const auto [all_squares, objective] = op_.comm().sum(std::array{squares, value});
  return {.residual = std::sqrt(all_squares),
          .objective = op_.is_symmetric() ? std::optional(objective) : std::nullopt};
}

Problem make_problem(const Quadratic& data) {
  Quadratic own = data;
  return take_in({&own.B, std::get_if<Mat>(&own.A), std::get_if<Mat>(&own.C)}, [&] {
    require_matrix(own.B, "B");
    const Layout x = row_layout(own.B);
    const Layout y = column_layout(own.B);
    AffineForm form{Coupling(share(own.B))};
    form.curvature.x = checked_curvature(own.A, x, "A");
    form.curvature.y = checked_curvature(own.C, y, "C");
    form.offset.x = checked_values(own.a, x, "a");
    form.offset.y = checked_values(own.b, y, "b");
    scale(form.offset.y, -1);
    form.sets = {make_set(own.x_set, x, "the set of x"), make_set(own.y_set, y, "the set of y")};
    const auto matrix_of = [](const auto& block) {
      return std::holds_alternative<Mat>(block) ? std::get<Mat>(block) : nullptr;
    };
    form.hints =
        checked_hints(data.hints, {x, y}, form.curvature, {matrix_of(data.A), matrix_of(data.C)});
    return std::make_shared<QuadraticModel>(std::move(form));
  });
}

}  // namespace saddle
