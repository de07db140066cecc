#include "io/program_file.hpp"
#include "io/read.hpp"
#include "linalg/vectors.hpp"

namespace saddle::test {
namespace {

using testing::HasSubstr;

class LpFormat : public Reading {
 protected:
  ProgramFile parse(const std::string& text) const {
    return read_program_file(world(), scratch.write("p", text));
  }
  static Values shared(const Values& on_root) { return gather(world(), on_root); }
  static Names on_root(const Names& names) { return world().is_root() ? names : Names(); }
};

TEST_F(LpFormat, EveryWritersStyleGivesTheSameProgram) {
  for (const char* text :
       {"\\* p *\\\nMaximize\nOBJ: 2 a - b\nSubject To\nr: a + 3 b <= 7\nBounds\n a <= 4\nb "
        "free\nEnd\n",
        "max \no:\n+2 a\n-1 b\n\ns.t.\n\nr:\n+1 a\n+3 b\n<= 7\n\nbounds\n 0 <= a <= 4\n -inf <= b "
        "<= +inf\nend\n",
        "max\n obj: +2 a -1 b \nst\n r: +1 a +3 b <= +7\nbounds\n a <= 4\n b "
        "free\nbin\ngen\nsemi\nend",
        "MAXIMISE 2a-b\nSUCH  THAT a+b+2 * b-1=<6\nBOUND\n4>=a\nb>=-1e30\nEND \\ done\n"}) {
    ProgramFile file = parse(text);
    EXPECT_TRUE(file.maximizes) << text;
    EXPECT_EQ(shared(file.c), (Values{2, -1})) << text;
    EXPECT_EQ(table_of(std::move(file.A)), (Table{{1, 3}})) << text;
    EXPECT_EQ(shared(file.row_lower), Values{-infinity}) << text;
    EXPECT_EQ(shared(file.row_upper), Values{7}) << text;
    EXPECT_EQ(shared(file.lower), (Values{0, -infinity})) << text;
    EXPECT_EQ(shared(file.upper), (Values{4, infinity})) << text;
  }
}

TEST_F(LpFormat, QuadraticObjectivesAndConstants) {
  for (const char* terms :
       {"[ 4 x ^ 2 + 2 x * y ] / 2", "[2x^2+y*x]", "- [ -4 x * x - x*y - y*x ]/2"}) {
    ProgramFile file = parse("min\n " + std::string(terms) + " + 3 - y + 1\nst\nend\n");
    EXPECT_EQ(table_of(std::move(file.Q)), (Table{{4, 1}, {1, 0}})) << terms;
    EXPECT_EQ(file.constant, 4);
  }
}

TEST_F(LpFormat, RangedEmptyAndLazyRowsAndIntegers) {
  const ProgramFile file = parse(
      "min\nst\n a: -2 <= x + y + 1 <= 5\n 4 >= 2 y >= 1\n e: >= -1\n f: 0 = 0\nlazy constraints\n "
      "-x = 3\n"
      "bounds\n y = 1\n z <= 9\ngeneral\n z\nbinaries\n x y\nend\n");
  EXPECT_EQ(shared(file.row_lower), (Values{-3, 1, -1, 0, 3}));
  EXPECT_EQ(shared(file.row_upper), (Values{4, 4, infinity, 0, 3}));
  EXPECT_EQ(file.row_names, on_root({"a", "R2", "e", "f", "R5"}));
  EXPECT_EQ(shared(file.lower), (Values{0, 1, 0}));
  EXPECT_EQ(shared(file.upper), (Values{1, 1, 9}));
}

TEST_F(LpFormat, NamesMayLookLikeSyntax) {
  const ProgramFile file = parse(
      "min\n x[i-1,2] + e1 + 2e1 f(a_b) +\nend + bin + a/b\nst\nst: bin >= 1\nbin - end <= "
      "2\nbounds\n end <= 3\ngen\nbin\nend\ne1\nend\n");
  EXPECT_EQ(file.variable_names, on_root({"x[i-1,2]", "e1", "f(a_b)", "end", "bin", "a/b"}));
  EXPECT_EQ(shared(file.c), (Values{1, 1, 20, 1, 1, 1}));
  EXPECT_EQ(shared(file.upper), (Values{infinity, infinity, infinity, 3, infinity, infinity}));
  EXPECT_EQ(parse("\\ LP format - for model browsing.\nMinimize\n a-b + 2 3x\nSubject To\n r:1: "
                  "a-b >= 1\nEnd\n")
                .variable_names,
            on_root({"a-b", "3x"}));
}

TEST_F(LpFormat, RefusalsNameTheirCause) {
  const std::pair<const char*, const char*> cases[] = {
      {"x >= 1\n", "without End"},
      {"x >= y\nend\n", "line 4: a number is expected, not 'y'"},
      {"x >= 2 y\nend\n", "end of the line"},
      {"x y >= 1\nend\n", "not 'y'"},
      {"1,5 x >= 1\nend\n", "with a point"},
      {"nan x >= 1\nend\n", "finite"},
      {"1 <= x >= 0\nend\n", "two limits"},
      {"[ x ^ 2 ] <= 1\nend\n", "quadratic constraints"},
      {"x ^ 2 <= 1\nend\n", "square brackets"},
      {"b = 1 -> x <= 1\nend\n", "indicator"},
      {"x >= 1\nsemi-continuous\n x\nend\n", "semi-continuous"},
      {"x >= 1\nSOS\n s: S1:: x:1\nend\n", "special ordered"},
      {"2(x + y) >= 1\nend\n", "no parentheses"},
      {"bounds\n x <= 1\n x <= 2\nend\n", "line 6: 'x' has that bound already"},
      {"x >= 1;\nend\n", "lp_solve"},
      {"end\nx >= 1\n", "text follows End"},
  };
  for (const auto& [tail, cause] : cases) {
    const std::string text = std::string("min\n x\nst\n") + tail;
    EXPECT_THAT(refusal([&] { parse(text); }), HasSubstr(cause)) << tail;
  }
  EXPECT_THAT(refusal([&] { parse("max: 3x + 2y;\n"); }), HasSubstr("lp_solve"));
}

}  // namespace
}  // namespace saddle::test
