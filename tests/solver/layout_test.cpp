#include "methods/registry.hpp"
#include "support/support.hpp"

namespace saddle::test {
namespace {

std::map<std::string, Problem> problems_on(Matrix (*store)(const Table&, const Comm&)) {
  const Matrix matrix = store(random_table(13, 6, 4, 0.7), world());
  Values signs = random_values(13, 5);
  for (double& sign : signs) sign = sign > 0 ? 1 : -1;
  const Vector labels = distributed(signs);
  const Dataset data{matrix, labels};
  return {{"quadratic", random_quadratic(3).problem()},
          {"game", make_problem(Game{matrix})},
          {"lp", make_problem(Program{.A = matrix,
                                      .c = distributed(random_values(6, 6)),
                                      .row_upper = distributed(Values(13, 1)),
                                      .lower = distributed(Values(6, -2)),
                                      .upper = distributed(Values(6, 2))})},
          {"ridge", make_problem(Ridge{data, 0.1})},
          {"lasso", make_problem(Lasso{data, 0.01})},
          {"svm", make_problem(Svm{data, 0.1})},
          {"dro", make_problem(Dro{data, 0.1, TvBall{0.2}})}};
}

TEST(Layouts, EveryMethodTakesTheSameStepsOnTheGrid) {
  if (world().size() == 1) GTEST_SKIP();
  int on_grid = 0;
  for (const auto store : {sparse, dense}) {
    for (const auto& [kind, problem] : problems_on(store)) {
      for (const MethodInfo& method : method_table()) {
        if (kind == "dro" && method.name == "pp") continue;  // millions of small reductions
        SCOPED_TRACE(kind + " " + std::string(method.name));
        Options options{
            .method = std::string(method.name), .stop = {0, 12}, .layout = MatrixLayout::Rows};
        Result by_rows;
        if (refusal([&, &given = problem] { by_rows = solve(given, options); }) != "accepted")
          continue;
        options.layout = MatrixLayout::Grid;
        const Result result = solve(problem, options);
        EXPECT_EQ(by_rows.summary.layout, MatrixLayout::Rows);
        EXPECT_THAT(point_of(result), Near(point_of(by_rows), 1e-7));
        on_grid += result.summary.layout == MatrixLayout::Grid ? 1 : 0;
      }
    }
  }
  EXPECT_GT(on_grid, 100);
}

TEST(Layouts, AutoTakesTheGridOnlyWhereItSendsLess) {
  if (world().size() == 1) GTEST_SKIP();
  const auto step_of = [](const Table& table, MatrixLayout layout) {
    return solve(make_problem(Quadratic{dense(table)}),
                 {.method = "dgda", .stop = {0, 5}, .layout = layout})
        .summary;
  };
  const Table wide = random_table(6, 5000, 1);
  EXPECT_LT(100 * step_of(wide, MatrixLayout::Auto).step.bytes,
            step_of(wide, MatrixLayout::Rows).step.bytes);
  EXPECT_EQ(step_of(transposed(wide), MatrixLayout::Auto).layout, MatrixLayout::Rows);
}

}  // namespace
}  // namespace saddle::test
