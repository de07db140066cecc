#pragma once

#include "problems/affine_operator.hpp"
#include "problems/conditions.hpp"
#include "problems/model.hpp"

namespace saddle {

/// An affine problem that is measured by its natural residual z - P(z - F(z)).
class QuadraticModel : public Model {
 public:
  explicit QuadraticModel(AffineForm form) : op_(std::move(form)), conditions_(op_) {}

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
