// Exact facts and proven rates. r is the squared distance to the solution.

#include <cmath>

#include "linalg/vectors.hpp"
#include "support/support.hpp"

namespace saddle::test {
namespace {

const SmallQuadratic xy{{{1}}};
const Values xy_start = {0.6, 0.8};

/// The factor by which r shrinks a step, once the slowest mode has taken over.
double late_rate(const Problem& problem, const std::string& method, const Settings& settings,
                 std::size_t size, Index steps) {
  const Values z0 = random_values(size, 1);
  const double early = length(iterate(problem, method, settings, steps, z0));
  const double late = length(iterate(problem, method, settings, 2 * steps, z0));
  return std::pow(late / early, 2.0 / static_cast<double>(steps));
}

Values proximal_step(const SmallQuadratic& f, double eta, const Values& z) {
  Table matrix = f.jacobian();
  for (std::size_t i = 0; i < f.size(); ++i) matrix[i][i] += 1 / eta;
  return combine(1, z, -1, solve_directly(matrix, f.gradient(z)));
}

TEST(Gda, GrowsByOnePlusEtaSquaredOnXy) {
  const Values z = iterate(xy.problem(), "gda", {{"step", 0.3}}, 20, xy_start);
  EXPECT_NEAR(dot(z, z), std::pow(1.09, 20), 1e-12);
}

TEST(ProximalPoint, ContractsOnBilinearProblems) {
  const SmallQuadratic f{with_eigenvalues({0.3, -1, 2, 0.9}, 4)};
  for (const double eta : {0.1, 1.0, 50.0}) {
    const Values z0 = random_values(8, 2);
    const Values z = iterate(f.problem(), "pp", {{"step", eta}}, 1, z0);
    EXPECT_LE(dot(z, z), dot(z0, z0) / (1 + square(eta * 0.3)));
    EXPECT_THAT(z, Near(proximal_step(f, eta, z0), 1e-10));
  }
}

TEST(ProximalPoint, ContractsByOnePlusEtaMu) {
  const SmallQuadratic f = random_quadratic(3);
  const Values z0 = random_values(f.size(), 2);
  const Values z = iterate(f.problem(), "pp", {{"step", 2}}, 1, z0);
  EXPECT_LE(square(distance(z, f.solution())), square(distance(z0, f.solution())) / (1 + 2 * 0.4));
  EXPECT_THAT(z, Near(proximal_step(f, 2, z0), 1e-10));
}

TEST(Extragradient, ApproachesTheProximalStepWithEachLookahead) {
  const SmallQuadratic f{with_eigenvalues({0.3, -1, 2, 0.9}, 4)};
  const double eta = 0.2;
  const Values z0 = random_values(8, 5);
  const Values implicit = proximal_step(f, eta, z0);
  for (const double k : {1, 2, 3, 6}) {
    const Values z = iterate(f.problem(), "eg", {{"step", eta}, {"lookaheads", k}}, 1, z0);
    EXPECT_LE(distance(z, implicit), std::pow(2 * eta, k + 1) * distance(implicit, z0));
  }
}

TEST(Extragradient, MultipliesABilinearModeExactly) {
  const double sigma = 1.7;
  const Values z = iterate(SmallQuadratic{{{sigma}}}.problem(), "eg",
                           {{"step", 0.2}, {"lookahead-step", 0.45}}, 9, xy_start);
  EXPECT_NEAR(dot(z, z), std::pow(square(1 - 0.45 * 0.2 * square(sigma)) + square(0.2 * sigma), 9),
              1e-14);
}

TEST(Extragradient, NegativeMomentumLowersTheSpectralRadius) {
  const auto radius = [](double beta) {
    return std::sqrt(late_rate(xy.problem(), "eg", {{"step", 0.5}, {"momentum", beta}}, 2, 300));
  };
  EXPECT_NEAR(radius(0), 0.9014, 1e-4);
  EXPECT_NEAR(radius(-0.3), 0.848, 1e-3);
}

TEST(Dgda, ShrinksABilinearModeAtTheStatedRate) {
  for (const auto& [rho, eta] : {std::pair{0.5, 0.6}, {0.3, 0.4}, {0.7, 0.5}}) {
    const double rate =
        1 - 2 * rho + 2 * rho * rho + (1 - rho) * std::sqrt(4 * rho * rho - eta * eta);
    EXPECT_NEAR(late_rate(xy.problem(), "dgda", {{"step", eta}, {"rho", rho}}, 2, 200), rate, 1e-9);
  }
}

TEST(Dgda, DefaultsGiveThePapersRateAtKappa25) {
  const SmallQuadratic f{with_eigenvalues({3, 2.2, 1.5, 0.6}, 1)};
  EXPECT_NEAR(late_rate(f.problem(), "dgda", {}, 8, 500), 0.989898, 1e-6);
}

TEST(Dgda, DefaultsOnXyRiseAndThenFall) {
  for (const Index k : {1, 2, 3, 10, 40}) {
    const Values z = iterate(xy.problem(), "dgda", {}, k, xy_start);
    EXPECT_NEAR(dot(z, z) / (square(k + 1.0) / std::pow(2.0, k)), 1, 1e-11);
  }
}

TEST(Dgda, DivergesBeyondTwoOverRootThree) {
  EXPECT_LT(late_rate(xy.problem(), "dgda", {{"step", 1.15}}, 2, 200), 1);
  EXPECT_GT(late_rate(xy.problem(), "dgda", {{"step", 1.16}}, 2, 200), 1);
}

TEST(Dgda, MeetsTheStronglyMonotoneBoundAtKappa31) {
  const double sigma = std::sqrt(31.0 * 31 - 1);
  const SmallQuadratic f{with_eigenvalues({sigma, 9, 1, 0}, 2), diagonal({1, 1, 1, 1}),
                         diagonal({1, 1, 1, 1})};
  const double rate = late_rate(f.problem(), "dgda", {}, 8, 400);
  EXPECT_LE(rate, 0.971553);
  EXPECT_GT(rate, 0.96);
}

TEST(Dgda, WithoutFrictionIsGda) {
  const Problem problem = random_quadratic(1).problem();
  const Values z0 = random_values(12, 8);
  EXPECT_THAT(iterate(problem, "dgda", {{"step", 0.1}, {"rho", 0}}, 30, z0),
              Near(iterate(problem, "gda", {{"step", 0.1}}, 30, z0), 1e-14));
}

TEST(Dgda, ObeysOgdasRecurrenceWithHalfTheStep) {
  const SmallQuadratic f = random_quadratic(2);
  const double eta = 0.2;
  const auto z = [&](Index k) {
    return iterate(f.problem(), "dgda", {{"step", eta}}, k, random_values(12, 8));
  };
  for (const Index k : {1, 2, 7}) {
    const Values optimistic = combine(2, f.gradient(z(k)), -1, f.gradient(z(k - 1)));
    EXPECT_THAT(z(k + 1), Near(combine(1, z(k), -eta / 2, optimistic), 1e-13));
  }
}

TEST(Dgda, NeedsFewerGradientsThanOgdaAndEgAtThePapersSteps) {
  const SmallQuadratic f{.B = with_eigenvalues({1, 0.7, 0.4, 0.2}, 1), .a = random_values(4, 1)};
  const auto gradients = [&](const char* method, const Settings& settings) {
    return static_cast<double>(solve(f.problem(), {method, settings}).summary.gradient_evaluations);
  };
  EXPECT_NEAR(gradients("ogda", {{"step", 0.25}}) / gradients("dgda", {}), 4, 0.4);
  EXPECT_NEAR(gradients("eg", {{"step", 0.25}}) / gradients("dgda", {}), 8, 0.8);
}

}  // namespace
}  // namespace saddle::test
