#pragma once

#include <memory>

#include "judge/conditions.hpp"
#include "kinds/model.hpp"
#include "operators/affine_operator.hpp"
#include "saddle/problem.hpp"
#include "sets/piecewise.hpp"

namespace saddle {

/// A linear or convex quadratic program, always as a minimisation, through its Lagrangian
///   c'x + x'Qx/2 - y'Ax + sum of (row_lower y+ - row_upper y-),  with x in its box.
/// So F = (reduced costs, Ax).
class ProgramModel final : public Model {
 public:
  explicit ProgramModel(const Program& program);
  ProgramModel(AffineForm lagrangian, double sense, double constant);

  AffineOperator& op() override { return op_; }
  Certificate certify(const Point& z) override;
  Scrutiny scrutinise(const Point& z, const Certificate& certificate, double tolerance) override;
  std::optional<Point> tidy(const Point& z, double tolerance) override;
  void describe(Checksum& checksum) override {
    op_.describe(checksum);
    checksum.add("sense", sense_);
    checksum.add("constant", constant_);
  }

  bool has_rays() override { return true; }
  std::optional<Proof> test_ray(const Point& direction, double slack) override;
  std::shared_ptr<Model> constraints() override;
  std::optional<PerPlayer<Report>> report(Vec x, Vec y) override;

  /// The bounds of entry i: of the variable for x, and of the row for y.
  Interval bounds(Player player, std::size_t i) const;

 private:
  UserVariables make_user_variables() override;
  bool hides_costs(const Point& z, std::span<const double> origins, double objective_size);

  double sense_;  // -1 if the user maximises
  double constant_;
  AffineOperator op_;

  PerPlayer<double> data_norm_;  // |c| and the norm of the rows' bounds
  Conditions conditions_;
};

/// The least of multiplier * v over v in `bounds`, which is a term of the dual objective. Where
/// that would be infinite, the multiplier counts as a violation instead.
struct DualTerm {
  double value = 0;
  double violation = 0;

  DualTerm(double multiplier, Interval bounds) {
    const double bound = multiplier > 0 ? bounds.least : bounds.most;
    if (std::abs(bound) < infinity) {
      value = multiplier * bound;
    } else {
      violation = std::abs(multiplier);
    }
  }
};

inline Interval ProgramModel::bounds(Player player, std::size_t i) const {
  const Piece piece = op_.set(player).piece(i);
  return player == Player::X ? Interval{piece.lower, piece.upper}
                             : Interval{-piece.right, -piece.left};
}

inline double distance_outside(double value, Interval bounds) {
  return value - std::clamp(value, bounds.least, bounds.most);
}

}  // namespace saddle
