#include "io/program_file.hpp"

#include "io/read.hpp"
#include "linalg/vectors.hpp"

namespace saddle::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

class Mps : public Reading {
 protected:
  ProgramFile parse(const std::string& text) const {
    return read_program_file(world(), scratch.write("p.mps", text));
  }
  std::string complaint(const std::string& text) const {
    return refusal([&] { parse(text); });
  }
  static Values shared(const Values& on_root) { return gather(world(), on_root); }

  const std::string start = "ROWS\n N cost\n L r\nCOLUMNS\n x cost 1 r 2\n y cost 3\n";
};

TEST_F(Mps, SenseConstantAndObjectiveName) {
  for (const std::string sense :
       {"OBJSENSE MAX\n", "OBJSENSE\n    MAXIMIZE\n", "objsense\nmax\n"}) {
    const ProgramFile file = parse("NAME my model\n" + sense + start + "RHS\n rhs cost 7\nENDATA");
    EXPECT_TRUE(file.maximizes);
    EXPECT_EQ(file.constant, -7);
  }
  const ProgramFile file = parse("OBJNAME\n b\nROWS\n N a\n N b\nCOLUMNS\n x a 1 b 2\nENDATA\n");
  EXPECT_EQ(shared(file.c), Values{2});
  EXPECT_EQ(file.A.rows, 0);
}

TEST_F(Mps, RangesOnEachRowTypeWithEitherSign) {
  const ProgramFile file = parse(
      "ROWS\n N c\n G g\n G h\n L l\n L m\n E e\n E f\nCOLUMNS\n x c 1\n"
      "RHS\n g 10 h 10\n l 10 m 10\n e 10\n f 10\nRANGES\n r g 2 h -2\n r l 2 m -2\n r e 2 f "
      "-2\nENDATA\n");
  EXPECT_EQ(shared(file.row_lower), (Values{10, 10, 8, 8, 10, 8}));
  EXPECT_EQ(shared(file.row_upper), (Values{12, 12, 10, 10, 12, 10}));
}

TEST_F(Mps, EveryTypeOfBound) {
  const ProgramFile file = parse(
      "ROWS\n N c\nCOLUMNS\n a c 1\n b c 1\n d c 1\n e c 1\n f c 1\n g c 1\n h c 1\n"
      " M 'MARKER' 'INTORG'\n i c 1\n j c 1\n M 'MARKER' 'INTEND'\n k c 1\n"
      "BOUNDS\n UP B a -2\n MI B b\n BV B d\n LI B e 2\n UI e 5\n FX B f 3\n FR g\n UP B h 1e20\n"
      " LO B h -1D+30\n PL B j\nENDATA\n");
  EXPECT_EQ(shared(file.lower),
            (Values{-infinity, -infinity, 0, 2, 3, -infinity, -infinity, 0, 0, 0}));
  EXPECT_EQ(shared(file.upper),
            (Values{-2, infinity, 1, 5, 3, infinity, infinity, 1, infinity, infinity}));
  if (world().is_root()) {
    EXPECT_THAT(file.notices, Contains(HasSubstr("4 integer variables are relaxed")));
  }
}

TEST_F(Mps, FixedFormNamesMayHoldSpaces) {
  ProgramFile file = parse(
      "ROWS\n N  COST\n E  ROW 1\nCOLUMNS\n"
      "    X 1       COST      1.5            ROW 1     2.\n"
      "    X 2       ROW 1     .5             $ a remark\n"
      "RHS\n              ROW 1     +4\nENDATA\n");
  EXPECT_EQ(table_of(std::move(file.A)), (Table{{2, 0.5}}));
  EXPECT_EQ(shared(file.row_upper), Values{4});
  EXPECT_EQ(file.variable_names, world().is_root() ? (Names{"X 1", "X 2"}) : Names());
}

TEST_F(Mps, NamesLikeSectionsAndComments) {
  const ProgramFile file = parse(
      "* note\nROWS\n N c $ why\nCOLUMNS\nRHS c 1\n RANGES c 2 $x\n$ note\n RANGES $c 5\nENDATA\n");
  EXPECT_EQ(shared(file.c), (Values{1, 2}));
}

TEST_F(Mps, QuadobjHoldsATriangleAndQmatrixBoth) {
  for (const char* section : {"QUADOBJ\n x x 4\n x y 1\n", "QMATRIX\n x x 4\n x y 1\n y x 1\n",
                              "QSECTION cost\n x x 4\n y x 1\n"}) {
    EXPECT_EQ(table_of(parse(start + section + "ENDATA\n").Q), (Table{{4, 1}, {1, 0}}));
  }
}

TEST_F(Mps, ACommentGivesTheSenseUnlessASectionDoes) {
  EXPECT_TRUE(parse("*SENSE:Maximize\n" + start + "ENDATA").maximizes);
  EXPECT_FALSE(parse("*SENSE:Minimize\n" + start + "ENDATA").maximizes);
  EXPECT_FALSE(parse("*SENSE:Maximize\nOBJSENSE MIN\n" + start + "ENDATA").maximizes);
}

TEST_F(Mps, LateColumnsFixedBinariesAndLazyRows) {
  ProgramFile file = parse(
      "ROWS\n N c\nLAZYCONS\n G lazy\nCOLUMNS\n x c 1 lazy 2\nRHS\n b lazy 3\n"
      "BOUNDS\n BV b x\n FX b x 1\n UP b u 4\nQUADOBJ\n v v 2\nENDATA\n");
  EXPECT_EQ(table_of(std::move(file.A)), (Table{{2, 0, 0}}));
  EXPECT_EQ(shared(file.row_lower), Values{3});
  EXPECT_EQ(shared(file.lower), (Values{1, 0, 0}));
  EXPECT_EQ(shared(file.upper), (Values{1, 4, infinity}));
  EXPECT_EQ(table_of(std::move(file.Q))[2], (Values{0, 0, 2}));
}

TEST_F(Mps, RefusalsNameTheirCause) {
  const std::pair<const char*, const char*> cases[] = {
      {"SOS\n", "line 7: the problem has special ordered sets"},
      {"INDICATORS\n", "indicator"},
      {"CSECTION k 0.0 QUAD\n", "cone"},
      {"QCMATRIX r\n", "quadratic constraints"},
      {"BOUNDS\n SC b x 4\n", "semi-continuous"},
      {"", "without ENDATA"},
      {" z nowhere 1\n", "ROWS has no row 'nowhere'"},
      {" z r nan\n", "NaN"},
      {" y cost 4\n", "two entries"},
      {" x r 4\n", "comes back"},
      {"RHS\n a r 1\n b cost 2\n", "second set"},
      {"QUADOBJ\n x y 1\n y x 1\nENDATA\n", "use QMATRIX"},
  };
  for (const auto& [tail, cause] : cases) EXPECT_THAT(complaint(start + tail), HasSubstr(cause));
}

}  // namespace
}  // namespace saddle::test
