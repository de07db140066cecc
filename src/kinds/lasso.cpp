// The lasso:  min_x |Dx - t|^2 / (2n) + lambda |x|_1.

#include <cmath>

#include "kinds/dataset.hpp"
#include "kinds/least_squares.hpp"
#include "kinds/problem.hpp"
#include "matrix/validate.hpp"
#include "sets/piecewise.hpp"

namespace saddle {
namespace {

ProductSet l1_penalty(const Lasso& lasso) {
  const std::vector<double> weights = penalties(lasso.data, lasso.lambda);
  return ProductSet(std::make_shared<Piecewise>(
      column_layout(lasso.data.features),
      [&](std::size_t j) { return Piece{.left = -weights[j], .right = weights[j]}; }));
}

class LassoModel final : public LeastSquaresModel {
 public:
  LassoModel(const Lasso& lasso, std::vector<double> targets)
      : LeastSquaresModel("lasso", lasso.data, std::move(targets), 0, l1_penalty(lasso)),
        lambda_(lasso.lambda),
        target_size_(features_.size_of(features_.targets())) {}

  Certificate certify(const Point& z) override {
    const Fit fit = fit_at(z);
    const double objective =
        square(fit.size.whole()) / 2 + op_.comm().sum(op_.set(Player::X).value(z.x()));
    return certificate_from_bound(objective, lower_bound(fit, local_max_abs(fit.centred.x())));
  }

  // Beside a column in large units, lambda itself can lie near the rounding error of the pull.
  Scrutiny scrutinise(const Point& z, const Certificate& certificate,
                      double /*tolerance*/) override {
    const Fit fit = fit_at(z);
    const std::span<const ColumnSize> columns = features_.columns();
    double strongest_pull = 0;
    double rounding = 0;
    for (std::size_t j = 0; j < columns.size(); ++j) {
      const double noise = fit.pull_rounding(columns[j]);
      strongest_pull = std::max(strongest_pull, excess(std::abs(fit.centred[j]), noise));
      rounding += noise * std::abs(z[j]);
    }
    rounding = op_.comm().sum(rounding) + fit.rounding * (fit.size.whole() + fit.rounding);
    return scrutinise_bound(certificate.objective.value_or(0), lower_bound(fit, strongest_pull),
                            rounding, square(target_size_.spread) / 2);
  }

  std::shared_ptr<Model> with_data(const Dataset& data) override {
    return std::make_shared<LassoModel>(Lasso{data, lambda_}, checked_targets(data));
  }

 private:
  // Any r with |D'r|_inf <= n lambda (and mean 0, given an intercept) bounds the optimum from below
  // by -(r't + |r|^2/2)/n. The errors Dx - t, centred and shrunk, are such an r.
  double lower_bound(const Fit& fit, double strongest_pull_here) const {
    const Comm& comm = op_.comm();
    const double shrink = 1 / std::max(1.0, comm.max(strongest_pull_here) / lambda_);
    double along_targets = 0;
    for (std::size_t i = 0; i < features_.targets().size(); ++i)
      along_targets += fit.centred.y()[i] * (features_.targets()[i] - target_size_.mean);
    return -shrink * comm.sum(along_targets) / samples_ - square(shrink * fit.size.spread) / 2;
  }

  double lambda_;
  ColumnSize target_size_;
};

}  // namespace

Problem make_problem(const Lasso& data) {
  Lasso own = data;
  return take_in({&own.data.features}, [&] {
    require_positive(own.lambda, "lambda");
    return std::make_shared<LassoModel>(own, checked_targets(own.data));
  });
}

}  // namespace saddle
