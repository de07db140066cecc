#pragma once

#include "judge/conditions.hpp"
#include "kinds/model.hpp"
#include "operators/affine_operator.hpp"

namespace saddle {

/// An affine problem that is measured by its natural residual z - P(z - F(z)).
class QuadraticModel : public Model {
 public:
  QuadraticModel(std::string_view kind, AffineForm form)
      : Model(kind), op_(std::move(form)), conditions_(op_) {}

  /// Collective. The kind quadratic, which need not be convex-concave.
  explicit QuadraticModel(AffineForm form);

  AffineOperator& op() override { return op_; }
  void set_start(const Point& start) override;
  Certificate certify(const Point& z) override;
  Scrutiny scrutinise(const Point& z, const Certificate& certificate, double tolerance) override;
  std::optional<Point> tidy(const Point& z, double tolerance) override;

 private:
  AffineOperator op_;
  Conditions conditions_;
};

}  // namespace saddle
