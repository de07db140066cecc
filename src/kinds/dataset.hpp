#pragma once

#include <vector>

#include "judge/measures.hpp"
#include "kinds/features.hpp"
#include "matrix/coupling.hpp"
#include "matrix/curvature.hpp"

namespace saddle {

/// Collective. This rank's targets.
std::vector<double> checked_targets(const Dataset& data);

/// The penalty on each of this rank's weights: lambda, but 0 for an intercept.
std::vector<double> penalties(const Dataset& data, double lambda);

/// The same as the curvature of lambda |x|^2 / 2.
Curvature ridge_penalty(const Dataset& data, double lambda);

/// Collective. This rank's class labels as -1 and +1, of which +1 is the larger label.
std::vector<double> class_signs(const Dataset& data);

/// Collective. Shrinks the nonnegative weights of the heavier class until the two classes weigh the
/// same, as the dual of a problem with an intercept demands. A sample weighs mass * weight, where
/// an empty `mass` is all ones.
void balance_classes(const Comm& comm, std::span<const double> signs, std::span<const double> mass,
                     std::span<double> weights);

/// Collective. This rank's shares of  lambda |x|^2 / 2  and of its conjugate at D' coefficients.
/// Both leave an intercept out.
std::array<double, 2> penalty_and_conjugate(Coupling& data, const Curvature& penalty,
                                            std::span<const double> x,
                                            std::span<const double> coefficients);

/// The certificate of a primal value and a lower bound on the optimum.
Certificate certificate_from_bound(double objective, double lower_bound);

/// What a fit's gap is measured against: the objective, or the most that a fit can gain on the
/// objective of no fit at all, if that is less.
double varying_part(double objective, double lower_bound, double null_objective);

/// The closer look at such a certificate, of whose gap rounding can explain `rounding`.
Scrutiny scrutinise_bound(double objective, double lower_bound, double rounding,
                          double null_objective);

/// Collective. The same for a classifier, whose loss has a slope of at most 1.
Scrutiny scrutinise_classifier(Features& features, std::span<const double> x, double lambda,
                               const Certificate& certificate, double null_objective);

}  // namespace saddle
