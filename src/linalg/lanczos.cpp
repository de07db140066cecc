#include "linalg/lanczos.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "linalg/vectors.hpp"
#include "parallel/activity.hpp"
#include "parallel/deadline.hpp"
#include "parallel/profile.hpp"
#include "parallel/random.hpp"

namespace saddle {
namespace {

// The eigenvalue's own error is about the square of the residual, so this is full accuracy.
constexpr double converged_residual = 1e-7;

/// The Lanczos matrix T: diagonal alpha, off-diagonal beta.
struct Tridiagonal {
  std::vector<double> alpha;
  std::vector<double> beta;
  double norm = 0;

  /// Factors shift I - T. If that is positive definite, returns the derivative of the last pivot
  /// in the shift, which at the top eigenvalue is 1 / (last entry of its eigenvector)^2.
  /// Otherwise returns 0.
  double last_pivot_slope(double shift) const {
    double pivot = shift - alpha[0];
    double slope = 1;
    for (std::size_t k = 1; k < alpha.size() && pivot > 0; ++k) {
      const double ratio = beta[k - 1] / pivot;
      slope = 1 + ratio * ratio * slope;
      pivot = shift - alpha[k] - ratio * beta[k - 1];
    }
    return pivot > 0 ? slope : 0;
  }

  EigenvalueEstimate top_ritz_value() const {
    double below = -2 * norm;
    double above = 2 * norm;
    for (int halving = 0; halving < 64; ++halving) {
      const double middle = (below + above) / 2;
      (last_pivot_slope(middle) > 0 ? above : below) = middle;
    }
    return {below, beta.back() / std::sqrt(last_pivot_slope(above))};
  }
};

}  // namespace

EigenvalueEstimate largest_eigenvalue(const Comm& comm, LinearMap map, std::vector<double> start,
                                      double tolerance, int most_steps) {
  // An early small residual may belong to a cluster that hides a larger eigenvalue.
  constexpr int least_steps = 12;
  const LoggedEvent event(Event::Estimate);
  const Activity activity("estimating the spectrum");
  std::vector<double> current = std::move(start);
  std::vector<double> previous(current.size(), 0);
  std::vector<double> next(current.size());
  double beta = norm(comm, current);
  if (beta == 0) return {0, 0};

  Tridiagonal lanczos;
  for (int step = 1;; ++step) {
    Deadline::enforce(comm);
    scale(current, 1 / beta);
    map(current, next);
    add_scaled(next, -beta, previous);
    const double alpha = comm.sum(local_dot(current, next));
    add_scaled(next, -alpha, current);
    const double last_beta = step > 1 ? beta : 0;
    beta = norm(comm, next);
    lanczos.alpha.push_back(alpha);
    lanczos.beta.push_back(beta);
    lanczos.norm = std::max(lanczos.norm, std::abs(alpha) + beta + last_beta);
    if (lanczos.norm == 0 || !std::isfinite(alpha + beta)) return {alpha + beta, 0};

    const EigenvalueEstimate estimate = lanczos.top_ritz_value();
    if (estimate.error <= converged_residual * lanczos.norm) return {estimate.value, 0};
    if (step == most_steps || (step >= least_steps && estimate.error <= tolerance * lanczos.norm)) {
      return estimate;
    }
    std::swap(previous, current);
    std::swap(current, next);
  }
}

void fill_random(const Layout& layout, int stream, std::span<double> values) {
  const RandomStream random(0, static_cast<std::uint64_t>(stream));
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = random.symmetric(layout.global(i));
}

double upper_bound(EigenvalueEstimate estimate) {
  const double bound = estimate.value + estimate.error;
  if (estimate.error == 0 || bound == 0) return bound;
  const double grid = std::ldexp(1.0, std::ilogb(bound) - 7);
  return std::ceil(bound / grid) * grid;
}

}  // namespace saddle
