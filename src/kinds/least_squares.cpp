#include "kinds/least_squares.hpp"

#include <cmath>

#include "kinds/dataset.hpp"
#include "linalg/lanczos.hpp"

namespace saddle {
namespace {

// Without a quadratic penalty, c stands in for the least curvature of the loss: a fraction of the
// mean one, rounded to a power of two so that it does not vary with the rank count.
double typical_curvature(Mat data) {
  const Layout samples = row_layout(data);
  const Layout features = column_layout(data);
  std::vector<double> probe(features.local_size());
  std::vector<double> image(samples.local_size());
  fill_random(features, 0, probe);
  Kernel(data).multiply(probe, image);
  const double mean = square(norm(samples.comm(), image) / norm(samples.comm(), probe)) /
                      static_cast<double>(samples.size());
  return mean > 0 ? std::ldexp(1.0, std::ilogb(mean) - 7) : 1;
}

}  // namespace

LeastSquaresModel::LeastSquaresModel(std::string_view kind, const Dataset& data,
                                     std::vector<double> targets, double ridge_weight,
                                     ProductSet penalty)
    : LinearModel(kind, data, std::move(targets), Targets::Numbers),
      samples_(features_.samples()),
      op_(saddle_form(data, ridge_weight, std::move(penalty))) {}

AffineForm LeastSquaresModel::saddle_form(const Dataset& data, double lambda,
                                          ProductSet penalty) const {
  const double c = lambda > 0 ? lambda : typical_curvature(data.features);
  const double factor = std::sqrt(c / samples_);
  AffineForm form{
      .coupling = Coupling(share(data.features), Player::Y, factor),
      .curvature = {lambda > 0 ? ridge_penalty(data, lambda) : Curvature(), Curvature(c)},
      .offset = {{}, features_.targets()},
      .sets = {std::move(penalty), {}}};
  scale(form.offset.y, factor);
  return form;
}

Point LeastSquaresModel::with_errors(const Point& z) {
  Point user = z;
  op_.coupling().multiply(Player::Y, z.x(), user.y());
  add_scaled(user.y(), -1, features_.targets());
  return user;
}

UserVariables LeastSquaresModel::make_user_variables() {
  return {op_.space(), [this](const Point& z) { return with_errors(z); },
          [this](Point z) {
            scale(z.y(), 1 / (samples_ * op_.coupling().factor()));
            return z;
          }};
}

LeastSquaresModel::Fit LeastSquaresModel::fit_at(const Point& z) {
  Point centred = with_errors(z);
  const ColumnSize size = features_.size_of(centred.y());
  for (double& error : centred.y()) error -= size.mean;
  op_.coupling().multiply(Player::X, centred.y(), centred.x());
  scale(centred.x(), 1 / samples_);
  return {std::move(centred), size, features_.prediction_rounding(z.x())};
}

}  // namespace saddle
