// Inside a program that runs PETSc itself, on half of its ranks: the nonnegative x of least norm
// with x_i + x_(i+1) = 1, as  min_x max_y |x|^2 / 2 + x'By - sum of y.

#include <saddle/saddle.hpp>

namespace {

PetscErrorCode solve_on(MPI_Comm comm) {
  constexpr PetscInt size = 100;
  saddle::Matrix B;
  PetscInt first = 0;
  PetscInt end = 0;
  PetscFunctionBeginUser;
  PetscCall(MatCreateAIJ(comm, PETSC_DECIDE, PETSC_DECIDE, size, size - 1, 2, nullptr, 2, nullptr,
                         B.put()));
  PetscCall(MatGetOwnershipRange(B, &first, &end));
  for (PetscInt i = first; i < end; ++i) {
    if (i > 0) PetscCall(MatSetValue(B, i, i - 1, 1, INSERT_VALUES));
    if (i < size - 1) PetscCall(MatSetValue(B, i, i, 1, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(B, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(B, MAT_FINAL_ASSEMBLY));
  saddle::Vector b;
  PetscCall(MatCreateVecs(B, b.put(), nullptr));
  PetscCall(VecSet(b, -1));

  const saddle::Quadratic data{.B = B, .A = 1.0, .b = b, .x_set = saddle::Box{.lower = 0.0}};
  const saddle::Result result = saddle::solve(saddle::make_problem(data), {.stop = {1e-9}});

  const double objective = result.summary.certificate.objective.value_or(0);
  PetscCall(PetscPrintf(comm, "%s: objective %g\n", result.summary.method.c_str(), objective));
  PetscCheck(PetscAbsReal(objective - size / 8.0) < 1e-6, comm, PETSC_ERR_PLIB, "x should be 1/2");
  PetscFunctionReturn(PetscErrorCode{});
}

}  // namespace

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  int rank = 0;
  MPI_Comm half = MPI_COMM_NULL;
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  MPI_Comm_split(PETSC_COMM_WORLD, rank % 2, rank, &half);
  if (rank % 2 == 0) PetscCall(solve_on(half));
  MPI_Comm_free(&half);
  return PetscFinalize();
}
