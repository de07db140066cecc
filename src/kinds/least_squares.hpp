#pragma once

#include "kinds/linear_model.hpp"
#include "linalg/vectors.hpp"
#include "operators/affine_operator.hpp"

namespace saddle {

/// What ridge regression and the lasso share, in saddle form:
///   min_x max_y  penalty(x) + s y'(Dx - t) - c |y|^2 / 2,  with s^2 = c / n.
/// Any c > 0 gives the same x. For ridge, c = lambda makes both players equally curved, which
/// brings the condition number down to the square root of that of the normal equations.
class LeastSquaresModel : public LinearModel {
 public:
  LeastSquaresModel(std::string_view kind, const Dataset& data, std::vector<double> targets,
                    double ridge_weight, ProductSet penalty);

  Operator& op() override { return op_; }

 protected:
  /// The errors r = Dx - t at a point, and their pull on the weights.
  struct Fit {
    Point centred;    ///< In y, r less its mean. In x, D'/n times that.
    ColumnSize size;  ///< Of r.
    double rounding;  ///< In one entry of r.

    /// How much of a column's pull rounding can explain.
    double pull_rounding(ColumnSize column) const {
      return column.spread * rounding + sum_rounding * column.whole() * size.whole();
    }
  };
  Fit fit_at(const Point& z);

  /// z, with the errors as its y.
  Point with_errors(const Point& z);

  double samples_;
  AffineOperator op_;

 private:
  UserVariables make_user_variables() override;
  AffineForm saddle_form(const Dataset& data, double lambda, ProductSet penalty) const;
};

}  // namespace saddle
