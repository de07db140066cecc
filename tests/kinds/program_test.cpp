#include "linalg/vectors.hpp"
#include "support/small_program.hpp"

namespace saddle::test {
namespace {

/// An LP with a planted optimal pair: x and its reduced costs are complementary.
SmallProgram planted_program(unsigned seed, Values& x) {
  SmallProgram lp{random_table(40, 90, seed, 0.2), Values(90)};
  x = random_values(90, seed + 1);
  lp.c = times(transposed(lp.A), random_values(40, seed + 2));
  for (std::size_t j = 0; j < x.size(); ++j) {
    if (x[j] < 0.1) lp.c[j] += 0.2 - std::exchange(x[j], 0);
  }
  lp.row_lower = lp.row_upper = times(lp.A, x);
  return lp;
}

TEST(Program, SignsFollowTheReducedCosts) {
  SmallProgram lp{.A = {{1, 1}, {1, 3}}, .c = {3, 5}, .row_upper = {4, 6}, .maximizes = true};
  for (const bool is_transposed : {false, true}) {
    const Result result = solve(lp.problem(is_transposed), {.stop = {1e-10}});
    EXPECT_THAT(point_of(result), Near({3, 1, 2, 1}, 1e-8));
    EXPECT_NEAR(result.summary.certificate.objective.value_or(0), 14, 1e-8);
  }
  lp.c = {-3, -5};
  lp.maximizes = false;
  EXPECT_THAT(point_of(lp.solve()), Near({3, 1, -2, -1}, 1e-7));
}

TEST(Program, ReachesPlantedOptimaWithAndWithoutTheFinish) {
  for (const unsigned seed : {10, 20, 30}) {
    Values x;
    const SmallProgram lp = planted_program(seed, x);
    for (const double skips : {0, 1}) {
      const Summary summary = lp.solve({{"no-finish", skips}}).summary;
      EXPECT_EQ(summary.status, Status::Converged);
      EXPECT_NEAR(summary.certificate.objective.value_or(0), dot(lp.c, x), 1e-6);
    }
  }
}

TEST(Program, AWarmStartSavesIterationsAfterASmallChange) {
  Values x;
  SmallProgram lp = planted_program(10, x);
  lp.row_lower = combine(1, lp.row_lower, -0.1, Values(40, 1));
  const Result first = lp.solve();
  lp.row_upper = combine(1, lp.row_upper, 1e-4, random_values(40, 3));
  for (const double skips : {0, 1}) {
    const Settings settings{{"no-finish", skips}};
    const Summary warm = solve(lp.problem(), {"auto", settings, {1e-6}, first.x, first.y}).summary;
    EXPECT_EQ(warm.status, Status::Converged);
    EXPECT_LT(warm.iterations, solve(lp.problem(), {"auto", settings, {1e-6}}).summary.iterations);
  }
}

TEST(Program, SolvesAQpWithAGeneralHessian) {
  // On x1 + x2 = 1 the objective is x1^2 - x1 + 1.
  const SmallProgram qp{.A = {{1, 1}}, .c = {0, 0}, .row_lower = {1}, .Q = {{2, 1}, {1, 2}}};
  EXPECT_THAT(point_of(qp.solve({{"no-finish", 1}})), Near({0.5, 0.5, 1.5}, 1e-7));
}

TEST(Program, RefusesANonconvexQ) {
  for (const Table& Q :
       {Table{{1, 2}, {2, 1}}, Table{{0, 1}, {1, 1}}, Table{{1e8, 1.01}, {1.01, 1e-8}}}) {
    EXPECT_THAT(refusal([&] {
                  SmallProgram{.A = {{1, 1}}, .c = {0, 0}, .Q = Q}.problem();
                }),
                testing::HasSubstr("not convex"));
  }
}

TEST(Program, ProvesInfeasibilityByAFarkasRay) {
  const SmallProgram lp{{{1, 1}, {1, 2}}, {1, 1}, {2, -infinity}, {infinity, 1}};
  const Result result = lp.solve();
  const Values y = gather(result.y.get());
  EXPECT_EQ(result.summary.status, Status::Infeasible);
  EXPECT_LE(std::ranges::max(times(transposed(lp.A), y)), 1e-8);
  EXPECT_NEAR(2 * y[0] + y[1], 1, 1e-9);
}

TEST(Program, ProvesUnboundednessByARay) {
  const SmallProgram lp{.A = {{1, -1}}, .c = {-1, 0}, .row_upper = {1}};
  const Result result = lp.solve();
  const Values x = gather(result.x.get());
  EXPECT_EQ(result.summary.status, Status::Unbounded);
  EXPECT_NEAR(x[0], 1, 1e-9);
  EXPECT_GE(x[1], x[0] - 1e-8);
}

TEST(Program, WithRaysOnBothSidesIsInfeasible) {
  EXPECT_EQ((SmallProgram{{{0, 1}}, {-1, 0}, {-infinity}, {-1}}.solve().summary.status),
            Status::Infeasible);
}

TEST(Program, AHugeSolutionIsNotTakenForInfeasibility) {
  SmallProgram chain{Table(11, Values(11, 0)), Values(11, 0), Values(11, 0)};
  for (std::size_t i = 0; i < 11; ++i) {  // x_0 >= 1, and x_i >= 10 x_(i-1)
    chain.A[i][i] = 1;
    if (i > 0) chain.A[i][i - 1] = -10;
  }
  chain.row_lower[0] = 1;
  const Result result = chain.solve();
  EXPECT_EQ(result.summary.status, Status::Converged);
  EXPECT_GE(gather(result.x.get()).back(), 0.999999e10);
}

TEST(Program, DegenerateShapes) {
  const auto status = [](const SmallProgram& lp) { return lp.solve().summary.status; };
  EXPECT_THAT(gather(SmallProgram{{{0, 0}}, {1, -1}, {-1}, {1}, {2, 0}, {5, 3}}.solve().x.get()),
              Near({2, 3}, 1e-9));
  EXPECT_EQ(status({{{1, 0}, {0, 0}}, {0, 0}, {1, -1}}), Status::Converged);
  EXPECT_EQ(status({{{0}}, {1}, {1}}), Status::Infeasible);
  EXPECT_EQ(status({{{0}}, {-1}}), Status::Unbounded);
  EXPECT_EQ(status({{{1}}, {1}, {}, {}, {2}, {1}}), Status::Infeasible);
}

TEST(Kkt, KeepsTheUsersOrderWhicheverBlockIsPositive) {
  const Values rhs = {1, 2, 3, 4, 5};
  for (const double sign : {1, -1}) {
    Table K = {
        {0, 1, 0, 2, 0}, {1, 4, 1, 1, 0}, {0, 1, 0, 0, 3}, {2, 1, 0, 3, -1}, {0, 0, 3, -1, 5}};
    for (Values& row : K) row = combine(sign, row, 0, {});
    for (const char* method : {"auto", "eg"}) {
      const Result result =
          solve(make_problem(Kkt{sparse(K), distributed(rhs)}), {method, {}, {1e-11}});
      EXPECT_THAT(point_of(result), Near(solve_directly(K, rhs), 1e-8));
    }
  }
  const Table hollow = {{0, 2, 1}, {2, 0, 0}, {1, 0, 0}};
  const Result split =
      solve(make_problem(Kkt{sparse(hollow), distributed({5, 2, 1}), 1}), {"dgda", {}, {1e-10}});
  EXPECT_THAT(point_of(split), Near({1, 2, 1}, 1e-8));
}

}  // namespace
}  // namespace saddle::test
