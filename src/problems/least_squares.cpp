#include "problems/least_squares.hpp"

#include <cmath>

#include "linalg/lanczos.hpp"
#include "problems/dataset.hpp"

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

LeastSquaresModel::LeastSquaresModel(const Dataset& data, std::vector<double> targets,
                                     double ridge_weight, std::shared_ptr<const Prox> penalty)
    : features_(data, std::move(targets)),
      samples_(features_.samples()),
      op_(saddle_form(data, ridge_weight, std::move(penalty))) {}

AffineForm LeastSquaresModel::saddle_form(const Dataset& data, double lambda,
                                          std::shared_ptr<const Prox> penalty) const {
  const double c = lambda > 0 ? lambda : typical_curvature(data.features);
  AffineForm form{
      .matrix = share(data.features),
      .row_player = Player::Y,
      .factor = std::sqrt(c / samples_),
      .curvature = {lambda > 0 ? ridge_penalty(data, lambda) : Curvature(), Curvature(c)},
      .offset = {{}, features_.targets()},
      .proxes = {std::move(penalty), nullptr}};
  scale(form.offset.y, form.factor);
  return form;
}

Point LeastSquaresModel::to_user(const Point& z) {
  Point user = z;
  op_.kernel().multiply(z.x(), user.y());
  add_scaled(user.y(), -1, features_.targets());
  return user;
}

Point LeastSquaresModel::from_user(const Point& user) {
  Point z = user;
  scale(z.y(), 1 / (samples_ * op_.form().factor));
  return z;
}

LeastSquaresModel::Fit LeastSquaresModel::fit_at(const Point& z) {
  Point centred = to_user(z);
  const ColumnSize size = features_.size_of(centred.y());
  for (double& error : centred.y()) error -= size.mean;
  op_.kernel().multiply_transpose(centred.y(), centred.x());
  scale(centred.x(), 1 / samples_);
  return {std::move(centred), size, features_.prediction_rounding(z.x())};
}

}  // namespace saddle
