#include "support/support.hpp"

namespace saddle::test {
namespace {

Values normal_equations(const Table& data, const Values& targets, const Values& penalty) {
  const auto n = static_cast<double>(data.size());
  Table gram = transposed(data);
  for (Values& row : gram) row = times(transposed(data), row);
  for (std::size_t j = 0; j < gram.size(); ++j) gram[j][j] += n * penalty[j];
  return solve_directly(gram, times(transposed(data), targets));
}

TEST(Ridge, MatchesTheNormalEquations) {
  const Table data = random_table(23, 6, 1, 0.6);
  const Values targets = random_values(23, 2);
  for (const double lambda : {0.0, 0.05}) {
    for (const char* method : {"auto", "dgda", "eg", "ogda", "pp", "alt-gda"}) {
      SCOPED_TRACE(method);
      const Problem problem = make_problem(Ridge{{sparse(data), distributed(targets)}, lambda});
      const Result result = solve(problem, {method, {}, {1e-10}});
      const Values x = gather(result.x.get());
      const Values errors = combine(1, times(data, x), -1, targets);
      EXPECT_THAT(x, Near(normal_equations(data, targets, Values(6, lambda)), 1e-8));
      EXPECT_NEAR(result.summary.certificate.objective.value_or(0),
                  dot(errors, errors) / 46 + lambda * dot(x, x) / 2, 1e-13);
      EXPECT_THAT(gather(result.y.get()), Near(errors, 1e-12));
    }
  }
}

TEST(Ridge, LeavesTheInterceptUnpenalised) {
  Table data = random_table(15, 3, 1);
  for (Values& row : data) row.back() = 1;
  const Values targets = combine(1, random_values(15, 2), 40, Values(15, 1));
  const Problem problem = make_problem(Ridge{{dense(data), distributed(targets), true}, 2});
  EXPECT_THAT(gather(solve(problem, {.stop = {1e-12}}).x.get()),
              Near(normal_equations(data, targets, {2, 2, 0}), 1e-9));
}

}  // namespace
}  // namespace saddle::test
