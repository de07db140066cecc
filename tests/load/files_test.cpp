#include "support/small_program.hpp"

namespace saddle::test {
namespace {

using testing::HasSubstr;

constexpr const char* diet = R"(NAME diet
ROWS
 N cost
 G need
 L cap
COLUMNS
 M1 'MARKER' 'INTORG'
 oats cost 2 need 1
 oats cap 3
 M2 'MARKER' 'INTEND'
 milk cost 3 need 2
 milk cap 1
RHS
 rhs need 4 cap 9
ENDATA
)";

TEST(Files, LoadSolveSaveAndCheck) {
  const Scratch scratch;
  const Problem problem = load_problem({"lp", scratch.write("diet.mps", diet)});
  const Options options{.stop = {1e-9}};
  const Result result = solve(problem, options);
  EXPECT_THAT(gather(result.x.get()), Near({0, 2}, 1e-8));
  EXPECT_THAT(result.summary.notices, testing::Contains(HasSubstr("integer")));

  save_result(problem, options, result, scratch.path("out"));
  EXPECT_THAT(scratch.read("out/solution.csv"), HasSubstr("milk,"));
  EXPECT_TRUE(check_result(problem, scratch.path("out")).holds);
  EXPECT_TRUE(check_result(problem, Claim{result.x, result.y}).holds);
  EXPECT_FALSE(check_result(problem, Claim{.y = result.y}).holds);
  EXPECT_FALSE(check_result(problem, Claim{result.x, result.y, Status::Infeasible}).holds);
}

TEST(Files, TakeTheCommandLinesOptions) {
  const Scratch scratch;
  const std::string file = scratch.write("line.csv", "y,x\n3,1\n5,2\n9,4\n");
  const Problem problem =
      load_problem({"ridge", file, {{"lambda", "0"}, {"target", "y"}, {"intercept", "yes"}}});
  EXPECT_THAT(gather(solve(problem).x.get()), Near({2, 1}, 1e-6));
  EXPECT_THAT(refusal([&] { load_problem({"ridge", file}); }), HasSubstr("lambda"));
  EXPECT_THAT(refusal([&] {
                load_problem({"game", file, {{"lambda", "1"}}});
              }),
              HasSubstr("does not apply"));
  EXPECT_THAT(refusal([&] {
                load_problem({"lp", scratch.path("none.mps")});
              }),
              HasSubstr("none.mps"));
}

TEST(Files, KeepARayOfAProblemFromMatrices) {
  const Scratch scratch;
  const Problem problem = SmallProgram{.A = {{1, -1}}, .c = {-1, 0}, .row_upper = {1}}.problem();
  save_result(problem, {}, solve(problem), scratch.path("out"));
  const Verdict verdict = check_result(problem, scratch.path("out"));
  EXPECT_TRUE(verdict.holds);
  EXPECT_EQ(verdict.status, Status::Unbounded);
}

}  // namespace
}  // namespace saddle::test
