#include "linalg/vectors.hpp"
#include "support/support.hpp"

namespace saddle::test {
namespace {

Matrix stored_as(const Table& table, const std::string& type) {
  Matrix result;
  if (type == MATNEST) {
    const Matrix only = sparse(table);
    Mat block = only;
    check(MatCreateNest(world().handle(), 1, nullptr, 1, nullptr, &block, result.put()));
  } else if (type == MATTRANSPOSEVIRTUAL) {
    check(MatCreateTranspose(sparse(transposed(table)), result.put()));
  } else if (type == MATSELL) {  // PETSc 3.18 cannot convert to it on several ranks
    const Layout layout = awkward_layout(world(), table.size());
    const auto own = static_cast<PetscInt>(layout.local_size());
    const auto all = static_cast<PetscInt>(layout.size());
    check(MatCreateSELL(world().handle(), own, own, all, all, all, nullptr, all, nullptr,
                        result.put()));
    for (auto i = static_cast<PetscInt>(layout.begin()); i < layout.end(); ++i) {
      for (PetscInt j = 0; j < all; ++j) {
        if (table[i][j] != 0) check(MatSetValue(result, i, j, table[i][j], INSERT_VALUES));
      }
    }
    check(MatAssemblyBegin(result, MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(result, MAT_FINAL_ASSEMBLY));
  } else {
    const Matrix plain = sparse(table);
    check(MatSetOption(plain, MAT_SYMMETRIC, type == MATSBAIJ ? PETSC_TRUE : PETSC_FALSE));
    check(MatConvert(plain, type.c_str(), MAT_INITIAL_MATRIX, result.put()));
  }
  return result;
}

Problem covering(Mat matrix, double upper) {
  return make_problem(Program{.A = matrix,
                              .c = distributed({1, 2, 3}),
                              .row_lower = distributed({4, 5, 6}),
                              .lower = distributed({0, 0, 0}),
                              .upper = distributed(Values(3, upper))});
}

Table uneven() { return {{1e3, 2, 0}, {2, 1e-2, 1}, {0, 1, 5}}; }

TEST(MatrixTypes, OneThatNeedsDeviceVectorsIsRefusedByName) {
  Matrix shell;
  check(MatCreateShell(world().handle(), 1, 1, PETSC_DETERMINE, PETSC_DETERMINE, nullptr,
                       shell.put()));
  check(MatShellSetVecType(shell, VECCUDA));
  EXPECT_THAT(refusal([&] { make_problem(Quadratic{shell}); }),
              testing::HasSubstr("of the type shell that needs cuda vectors"));
}

// Release 0.1 ran on the products of a BAIJ matrix, unscaled. It wrote the fixture after five
// steps, and reached this point after twelve.
TEST(MatrixTypes, ACheckpointOfTheFirstReleaseResumes) {
  const Scratch scratch;
  world().on_root([&] { std::filesystem::copy(FIXTURES "/format-1/baij", scratch.path("saved")); });
  const Problem problem = covering(stored_as(uneven(), MATBAIJ), 9);
  for (const Index steps : {8, 12}) {
    const Result result = solve(
        problem,
        {.stop = {0, steps}, .checkpoint = {.folder = scratch.path("saved"), .resume = true}});
    if (steps < 12) continue;
    EXPECT_THAT(
        point_of(result),
        Near({0.00408614019035, 0, 0, 0.000979828209961, 0.0254939228101, 0.0306393787905}, 1e-11));
  }
}

TEST(MatrixTypes, AProgramOnProductsAloneConverges) {
  const Table A{{3, 1, 0}, {1, 2, 1}, {0, 1, 4}};
  const Matrix inner = stored_as(A, MATNEST);
  Mat block = inner;
  Matrix nest_in_a_nest;
  check(MatCreateNest(world().handle(), 1, nullptr, 1, nullptr, &block, nest_in_a_nest.put()));
  const Result result = solve(covering(nest_in_a_nest, infinity));
  EXPECT_EQ(result.summary.status, Status::Converged);
  EXPECT_THAT(point_of(result), Near(point_of(solve(covering(sparse(A), infinity))), 1e-4));
}

class MatrixType : public testing::TestWithParam<const char*> {};

TEST_P(MatrixType, SolvesStepForStepLikeAij) {
  const Options options{.stop = {1e-8, 5000}};
  for (const auto& [upper, status] :
       {std::pair{9.0, Status::Converged}, {1.0, Status::Infeasible}}) {
    const Result plain = solve(covering(sparse(uneven()), upper), options);
    const Result other = solve(covering(stored_as(uneven(), GetParam()), upper), options);
    EXPECT_EQ(other.summary.status, status);
    EXPECT_EQ(other.summary.iterations, plain.summary.iterations);
    EXPECT_EQ(point_of(other), point_of(plain));
  }
}

TEST_P(MatrixType, ServesAsTheMatrixOfASystem) {
  const Table K{{2, 1, 1}, {1, 3, -1}, {1, -1, 0}};
  const Result result = solve(make_problem(Kkt{stored_as(K, GetParam()), distributed({1, 2, 3})}));
  EXPECT_THAT(point_of(result), Near(solve_directly(K, {1, 2, 3}), 1e-6));
}

INSTANTIATE_TEST_SUITE_P(All, MatrixType,
                         testing::Values(MATBAIJ, MATSBAIJ, MATSELL, MATAIJPERM, MATNEST,
                                         MATTRANSPOSEVIRTUAL));

}  // namespace
}  // namespace saddle::test
