#include "problems/program.hpp"

#include <cmath>

#include "linalg/convexity.hpp"
#include "parallel/fail.hpp"
#include "problems/validate.hpp"

namespace saddle {
namespace {

struct Bounds {
  std::vector<double> lower;
  std::vector<double> upper;

  bool is_empty(std::size_t i) const {
    return lower[i] > upper[i] || lower[i] == infinity || upper[i] == -infinity;
  }
};

Bounds bounds_of(const Program& program, Player player) {
  const bool is_x = player == Player::X;
  const Layout layout =
      is_x == program.is_transposed ? row_layout(program.A) : column_layout(program.A);
  return {checked_values(is_x ? program.lower : program.row_lower, layout, "the lower bounds",
                         -infinity, true),
          checked_values(is_x ? program.upper : program.row_upper, layout, "the upper bounds",
                         infinity, true)};
}

Curvature checked_hessian(const Program& program, const Layout& variables) {
  if (program.Q == nullptr) return Curvature();
  require_symmetric_matrix(program.Q, variables, "Q");
  const std::vector<double> ones(variables.local_size(), 1);
  const Matrix hessian =
      program.maximizes ? scaled_copy(program.Q, -1, ones, ones) : share(program.Q);
  if (is_indefinite(hessian)) {
    reject(
        "the problem is not convex: Q has a {} eigenvalue, so a stationary point need not be "
        "optimal",
        program.maximizes ? "positive" : "negative");
  }
  return Curvature(hessian);
}

AffineForm lagrangian(const Program& program) {
  const Layout variables = program.is_transposed ? row_layout(program.A) : column_layout(program.A);
  AffineForm form{.matrix = share(program.A),
                  .row_player = program.is_transposed ? Player::X : Player::Y,
                  .factor = -1,
                  .curvature = {checked_hessian(program, variables), Curvature()},
                  .offset = {checked_values(program.c, variables, "c"), {}},
                  .is_convex = true};
  if (program.maximizes) scale(form.offset.x, -1);
  for (const Player player : players) {
    const Bounds bounds = bounds_of(program, player);
    form.proxes[player] =
        std::make_shared<Piecewise>(variables.comm(), bounds.lower.size(), [&](std::size_t i) {
          if (bounds.is_empty(i)) return Piece{};  // the verdict is known, and no step is taken
          return player == Player::X ? Piece{bounds.lower[i], bounds.upper[i]}
                                     : Piece{.left = -bounds.upper[i], .right = -bounds.lower[i]};
        });
  }
  return form;
}

/// Describes the first bounds that cross, if any do.
std::string crossed_bounds(const Program& program, const Space& space) {
  try {
    for (const Player player : players) {
      const Bounds bounds = bounds_of(program, player);
      space.x.comm().agree([&] {
        for (std::size_t i = 0; i < bounds.lower.size(); ++i) {
          if (!bounds.is_empty(i)) continue;
          reject("{} {} must lie between {} and {}, so the problem is infeasible",
                 player == Player::X ? "variable" : "row", space[player].global(i) + 1,
                 bounds.lower[i], bounds.upper[i]);
        }
      });
    }
  } catch (const InputError& finding) {
    return finding.what();
  }
  return {};
}

}  // namespace

ProgramModel::ProgramModel(const Program& program)
    : sense_(program.maximizes ? -1 : 1),
      constant_(program.constant),
      op_(lagrangian(program)),
      pieces_{dynamic_cast<const Piecewise*>(op_.prox_of(Player::X)),
              dynamic_cast<const Piecewise*>(op_.prox_of(Player::Y))} {
  std::vector<double> row_sizes(op_.space().y.local_size(), 0);
  for (std::size_t i = 0; i < row_sizes.size(); ++i) {
    for (const double bound : {bounds(Player::Y, i).least, bounds(Player::Y, i).most}) {
      if (std::isfinite(bound)) row_sizes[i] = std::max(row_sizes[i], std::abs(bound));
    }
  }
  data_norm_ = {norm(op_.comm(), op_.form().offset.x), norm(op_.comm(), row_sizes)};
  if (std::string finding = crossed_bounds(program, op_.space()); !finding.empty()) {
    notices.push_back(std::move(finding));
    known_verdict = Status::Infeasible;
  }
}

Point ProgramModel::to_user(const Point& z) {
  Point user = z;
  scale(user.y(), sense_);
  return user;
}

Certificate ProgramModel::certify(const Point& z) {
  double primal_squares = 0;
  double dual_squares = 0;
  double bound_terms = 0;
  double priced = 0;
  op_.sweep(z, [&](const Slice& slice) {
    const bool is_x = slice.player == Player::X;
    const std::span<const double> own = slice.of(z);
    const std::size_t first = slice.begin - z.offset(slice.player);
    for (std::size_t k = 0; k < own.size(); ++k) {
      const Interval range = bounds(slice.player, first + k);
      const DualTerm term(is_x ? slice.gradient[k] : own[k], range);
      const double outside = distance_outside(is_x ? own[k] : slice.gradient[k], range);
      primal_squares += square(outside);
      if (!is_x) priced += std::abs(own[k] * outside);
      dual_squares += square(term.violation);
      bound_terms += term.value;
    }
  });
  double quadratic = 0;
  if (!op_.is_bilinear()) {
    std::vector<double> curved(z.x().size());
    op_.form().curvature.x.multiply(z.x(), curved);
    quadratic = local_dot(z.x(), curved) / 2;
  }
  const auto sums = op_.comm().sum(std::array{primal_squares, dual_squares,
                                              local_dot(op_.form().offset.x, z.x()) + quadratic,
                                              bound_terms - quadratic, priced});
  const double primal_error = std::sqrt(sums[0]) / (1 + data_norm_.y);
  const double dual_error = std::sqrt(sums[1]) / (1 + data_norm_.x);
  const double primal = sense_ * sums[2] + constant_;
  const double dual = sense_ * sums[3] + constant_;
  const double gap = std::abs(sums[2] - sums[3]);
  const double objective_size = 1 + std::abs(primal) + std::abs(dual);
  const double relative_gap = gap / objective_size;
  const bool is_finite = std::isfinite(primal_error + dual_error + gap);
  return {is_finite ? std::max({primal_error, dual_error, relative_gap}) : infinity,
          primal,
          gap,
          {{"primal_residual", primal_error},
           {"dual_residual", dual_error},
           {"relative_gap", relative_gap},
           {"priced_violation", sums[4] / objective_size},
           {"dual_objective", dual}}};
}

// On a barely infeasible program, huge multipliers can close the gap around violations that are too
// small for the residual to show. So those count at their prices too, with some slack.
double ProgramModel::stopping_error(const Certificate& certificate) const {
  constexpr double slack = 30;
  return std::max(certificate.residual, certificate.details.at("priced_violation") / slack);
}

double ProgramModel::infeasibility(const Certificate& certificate) const {
  return certificate.details.at("primal_residual");
}

Problem make_problem(const Program& data) {
  const QuietPetscErrors quiet;
  require_matrix(data.A, "A");
  if (!std::isfinite(data.constant)) reject("the objective's constant is {}", data.constant);
  return Problem(std::make_shared<ProgramModel>(data));
}

}  // namespace saddle
