#include "problems/dataset.hpp"

namespace saddle {

std::vector<double> penalties(const Dataset& data, double lambda) {
  const Layout features = column_layout(data.features);
  std::vector<double> weights(features.local_size(), lambda);
  if (data.has_intercept && features.owns(features.size() - 1)) weights.back() = 0;
  return weights;
}

Curvature ridge_penalty(const Dataset& data, double lambda) {
  return data.has_intercept ? Curvature(penalties(data, lambda)) : Curvature(lambda);
}

}  // namespace saddle
