// The support vector machine in saddle form, with dual weights 0 <= alpha_i <= 1:
//   min_x max_alpha  lambda |x|^2 / 2 + mean of alpha_i (1 - t_i d_i'x).
// The operator's y is t_i alpha_i / (n s), so that D serves as it is. As for ridge, s^2 = lambda /
// n balances the two players.

#include <cmath>

#include "kinds/dataset.hpp"
#include "kinds/linear_model.hpp"
#include "kinds/problem.hpp"
#include "matrix/validate.hpp"
#include "operators/affine_operator.hpp"
#include "sets/piecewise.hpp"

namespace saddle {
namespace {

class SvmModel final : public LinearModel {
 public:
  SvmModel(const Svm& svm, std::vector<double> signs)
      : LinearModel("svm", svm.data, std::move(signs), Targets::Labels),
        signs_(features_.targets()),
        lambda_(svm.lambda),
        samples_(features_.samples()),
        cap_(1 / std::sqrt(samples_ * svm.lambda)),
        op_(saddle_form(svm)) {}

  Operator& op() override { return op_; }

  // The dual value is  mean(alpha) - |D'(t alpha)/n|^2 / (2 lambda).
  Certificate certify(const Point& z) override {
    std::vector<double> work(signs_.size());
    op_.coupling().multiply(Player::Y, z.x(), work);
    double loss = 0;
    for (std::size_t i = 0; i < work.size(); ++i) {
      loss += std::max(1 - signs_[i] * work[i], 0.0) / samples_;
      work[i] = std::clamp(signs_[i] * z.y()[i] / cap_, 0.0, 1.0) / samples_;
    }
    if (features_.has_intercept()) balance_classes(op_.comm(), signs_, {}, work);
    double mean_weight = 0;
    for (std::size_t i = 0; i < work.size(); ++i) {
      mean_weight += work[i];
      work[i] *= signs_[i];
    }
    const auto [penalty, conjugate] =
        penalty_and_conjugate(op_.coupling(), op_.curvature(Player::X), z.x(), work);
    const auto [objective, bound] =
        op_.comm().sum(std::array{loss + penalty, mean_weight - conjugate});
    return certificate_from_bound(objective, bound);
  }

  Scrutiny scrutinise(const Point& z, const Certificate& certificate,
                      double /*tolerance*/) override {
    return scrutinise_classifier(features_, z.x(), lambda_, certificate, 1);
  }

  std::shared_ptr<Model> with_data(const Dataset& data) override {
    return std::make_shared<SvmModel>(Svm{data, lambda_}, features_.targets());
  }

 private:
  UserVariables make_user_variables() override {
    return {op_.space(),
            [this](Point z) {
              for (double& y : z.y()) y = std::abs(y) / cap_;
              return z;
            },
            [this](Point z) {
              for (std::size_t i = 0; i < signs_.size(); ++i) z.y()[i] *= signs_[i] * cap_;
              return z;
            }};
  }

  AffineForm saddle_form(const Svm& svm) const {
    const auto box = std::make_shared<Piecewise>(row_layout(svm.data.features), [&](std::size_t i) {
      return signs_[i] > 0 ? Piece{0, cap_} : Piece{-cap_, 0};
    });
    const double factor = -1 / (samples_ * cap_);
    AffineForm form{.coupling = Coupling(share(svm.data.features), Player::Y, factor),
                    .curvature = {ridge_penalty(svm.data, svm.lambda), Curvature()},
                    .offset = {{}, features_.targets()},
                    .sets = {{}, ProductSet(box)}};
    scale(form.offset.y, factor);
    return form;
  }

  std::span<const double> signs_;
  double lambda_;
  double samples_;
  double cap_;  // the y of a weight of 1
  AffineOperator op_;
};

}  // namespace

Problem make_problem(const Svm& data) {
  Svm own = data;
  return take_in({&own.data.features}, [&] {
    require_positive(own.lambda, "lambda");
    return std::make_shared<SvmModel>(own, class_signs(own.data));
  });
}

}  // namespace saddle
