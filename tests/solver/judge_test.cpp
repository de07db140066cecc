#include "linalg/vectors.hpp"
#include "support/small_program.hpp"

namespace saddle::test {
namespace {

using testing::HasSubstr;

TEST(Judge, APointOutsideItsSetsIsNoSolution) {
  // At z = 0 the gap of any game is 0.
  const Problem game = make_problem(Game{dense({{1, -2}, {-1, 3}})});
  const CustomMethod skips_prox{
      "shrink", 0, [](Oracle&, Vec z, std::span<const Vec>, Index) { check(VecScale(z, 0.1)); }};
  const Summary summary =
      solve(game, {.stop = {.max_iterations = 200}, .custom_method = skips_prox}).summary;
  EXPECT_EQ(summary.status, Status::IterationLimit);
  EXPECT_GT(summary.certificate.details.at("distance_to_sets"), 0.1);
}

TEST(Judge, TheNormwiseCriterionAsksForTheResidualAlone) {
  const SmallProgram lp{.A = {{1}}, .c = {1}, .row_lower = {3}, .row_upper = {1e9}};
  const Result loose = solve(lp.problem(), {.stop = {.criterion = Criterion::Normwise}});
  EXPECT_EQ(loose.summary.status, Status::Converged);
  EXPECT_EQ(loose.summary.iterations, 0);
  EXPECT_THAT(gather(solve(lp.problem()).x), Near({3}, 1e-9));
}

TEST(Judge, NearlyParallelRowsAreNotInfeasible) {
  // x - y >= 1 and x <= (1 + 1e-9) y meet at y = 1e9.
  const SmallProgram lp{.A = {{1, -1}, {-1, 1 + 1e-9}}, .c = {0, 1}, .row_lower = {1, 0}};
  const Result result = solve(lp.problem(), {.stop = {.max_iterations = 20'000}});
  EXPECT_NE(result.summary.status, Status::Infeasible);
  EXPECT_EQ(result.summary.status == Status::Converged,
            std::abs(gather(result.x)[1] / 1e9 - 1) < 1e-4);
}

TEST(Judge, ARayOfDescentDoesNotMakeAnInfeasibleProgramUnbounded) {
  const SmallProgram lp{.A = {{0, 1, 1}, {0, 1, 1}},
                        .c = {-1e6, 1, 1},
                        .row_lower = {1.001, -infinity},
                        .row_upper = {infinity, 1}};
  EXPECT_EQ(solve(lp.problem()).summary.status, Status::Infeasible);
}

TEST(Judge, ARunThatCannotGetFurtherStopsWithItsBestPoint) {
  const SmallQuadratic f = random_quadratic(3);
  for (const char* method : {"auto", "eg", "pdhg"}) {
    const Result result = solve(f.problem(), {method, {}, {1e-30}});
    const Summary& summary = result.summary;
    EXPECT_LT(summary.iterations, 50'000) << method;
    EXPECT_THAT(summary.advice + testing::PrintToString(summary.notices), HasSubstr("rounding"));
    EXPECT_THAT(point_of(result), Near(f.solution(), 1e-10)) << method;
  }
}

TEST(Judge, AQThatIsConvexButForItsPrintedDigitsIsSolved) {
  // (x + 2y)^2 / 3, whose determinant is -1e-6 as printed.
  SmallProgram qp{.A = {{1, 1}},
                  .c = {0, 0},
                  .row_lower = {1},
                  .Q = {{0.333333, 0.666667}, {0.666667, 1.333333}}};
  const Result result = qp.solve();
  EXPECT_THAT(gather(result.x), Near({1, 0}, 1e-7));
  EXPECT_THAT(result.summary.notices, testing::Contains(HasSubstr("printed digits")));
  qp.Q[1][1] = 1.331234;
  EXPECT_THAT(refusal([&] { qp.problem(); }), HasSubstr("not convex"));
}

}  // namespace
}  // namespace saddle::test
