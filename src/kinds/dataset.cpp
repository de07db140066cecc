#include "kinds/dataset.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/vectors.hpp"
#include "matrix/validate.hpp"
#include "parallel/fail.hpp"

namespace saddle {

std::vector<double> checked_targets(const Dataset& data) {
  require_matrix(data.features, "the data matrix");
  if (data.targets == nullptr) reject("the targets are missing");
  const Layout samples = row_layout(data.features);
  if (samples.size() == 0) reject("the data has no rows");
  return checked_values(data.targets, samples, "the target vector");
}

std::vector<double> penalties(const Dataset& data, double lambda) {
  const Layout features = column_layout(data.features);
  std::vector<double> weights(features.local_size(), lambda);
  if (data.has_intercept && features.owns(features.size() - 1)) weights.back() = 0;
  return weights;
}

Curvature ridge_penalty(const Dataset& data, double lambda) {
  return data.has_intercept ? Curvature(penalties(data, lambda)) : Curvature(lambda);
}

std::vector<double> class_signs(const Dataset& data) {
  std::vector<double> labels = checked_targets(data);
  const Comm comm = comm_of(data.features);
  const Interval range = range_of(comm, labels);
  const double low = range.least;
  const double high = range.most;
  if (low == high && std::abs(low) != 1) {
    reject("every label is {}, but classification needs two classes", low);
  }
  comm.agree([&] {
    for (double& label : labels) {
      if (label != low && label != high) {
        reject("the labels include {}, {} and {}, but classification needs exactly two classes",
               low, label, high);
      }
      if (low < high) label = label == high ? 1 : -1;
    }
  });
  return labels;
}

void balance_classes(const Comm& comm, std::span<const double> signs, std::span<const double> mass,
                     std::span<double> weights) {
  std::array<double, 2> totals{};
  for (std::size_t i = 0; i < signs.size(); ++i) {
    totals[signs[i] > 0 ? 1 : 0] += (mass.empty() ? 1 : mass[i]) * weights[i];
  }
  totals = comm.sum(totals);
  const double lighter = std::min(totals[0], totals[1]);
  for (std::size_t i = 0; i < signs.size(); ++i) {
    const double total = totals[signs[i] > 0 ? 1 : 0];
    if (total > lighter) weights[i] *= lighter / total;
  }
}

std::array<double, 2> penalty_and_conjugate(Coupling& data, const Curvature& penalty,
                                            std::span<const double> x,
                                            std::span<const double> coefficients) {
  std::vector<double> pull(x.size());
  data.multiply(Player::X, coefficients, pull);
  std::array<double, 2> shares{};
  for (std::size_t j = 0; j < x.size(); ++j) {
    if (penalty[j] == 0) continue;
    shares[0] += penalty[j] * square(x[j]) / 2;
    shares[1] += square(pull[j]) / penalty[j] / 2;
  }
  return shares;
}

Certificate certificate_from_bound(double objective, double lower_bound) {
  const double gap = std::abs(objective - lower_bound);
  return {gap / (1 + std::abs(objective)), objective, gap, {{"lower_bound", lower_bound}}};
}

double varying_part(double objective, double lower_bound, double null_objective) {
  constexpr double least_share = 1e-3;  // for data that explain nothing
  return std::max(std::min(objective, null_objective - lower_bound), least_share * objective);
}

Scrutiny scrutinise_bound(double objective, double lower_bound, double rounding,
                          double null_objective) {
  const double gap = std::abs(objective - lower_bound);
  const double clear = excess(gap, rounding + sum_rounding * objective);
  const double size = varying_part(objective, lower_bound, null_objective);
  return {.gap_error = relative(clear, size + clear),
          .residual = clear / (1 + objective),
          .distance = relative(gap, objective + gap)};
}

// The dual weights sum to at most twice the objective, and the bound squares their pull's rounding.
Scrutiny scrutinise_classifier(Features& features, std::span<const double> x, double lambda,
                               const Certificate& certificate, double null_objective) {
  const double objective = certificate.objective.value_or(0);
  const double weight = std::min(2 * objective, 1.0);
  double squares = 0;
  for (const ColumnSize column : features.columns())
    squares += square(short_sum_rounding * weight * column.whole());
  const double rounding =
      features.prediction_rounding(x) + features.comm().sum(squares) / (2 * lambda);
  return scrutinise_bound(objective, objective - certificate.gap.value_or(0), rounding,
                          null_objective);
}

}  // namespace saddle
