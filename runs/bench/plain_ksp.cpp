// Solves Kz = r as a PETSc user would, by the options given. Field x has the positive diagonal.
// Usage: mpirun -n 2 bench_plain_ksp K.petsc r.petsc [PETSc options]. It prints one JSON object.

#include <fmt/format.h>
#include <petscksp.h>

#include "parallel/memory.hpp"
#include "parallel/petsc.hpp"
#include "parallel/profile.hpp"
#include "saddle/saddle.hpp"

extern "C" [[gnu::weak]] void openblas_set_num_threads(int threads);

namespace {

using namespace saddle;

Owned<PetscViewer, PetscViewerDestroy> open_binary(const char* path) {
  Owned<PetscViewer, PetscViewerDestroy> viewer;
  check(PetscViewerBinaryOpen(PETSC_COMM_WORLD, path, FILE_MODE_READ, viewer.put()));
  return viewer;
}

void name_fields(PC preconditioner, Mat K) {
  Vector diagonal;
  check(MatCreateVecs(K, diagonal.put(), nullptr));
  check(MatGetDiagonal(K, diagonal));
  const std::vector<double> values = local_values(diagonal);
  const Layout layout = row_layout(K);
  for (const bool is_x : {true, false}) {
    std::vector<PetscInt> rows;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if ((values[i] > 0) == is_x) rows.push_back(static_cast<PetscInt>(layout.global(i)));
    }
    IndexSet field;
    check(ISCreateGeneral(PETSC_COMM_WORLD, static_cast<PetscInt>(rows.size()), rows.data(),
                          PETSC_COPY_VALUES, field.put()));
    check(PCFieldSplitSetIS(preconditioner, is_x ? "x" : "y", field));
  }
}

void run(const char* matrix_path, const char* rhs_path) {
  const Comm comm(PETSC_COMM_WORLD);
  Matrix K;
  Vector z;
  Vector r;
  check(MatCreate(comm.handle(), K.put()));
  check(MatLoad(K, open_binary(matrix_path)));
  check(MatCreateVecs(K, z.put(), r.put()));
  check(VecLoad(r, open_binary(rhs_path)));

  const Stopwatch clock;
  Owned<KSP, KSPDestroy> ksp;
  PC preconditioner = nullptr;
  check(KSPCreate(comm.handle(), ksp.put()));
  check(KSPSetOperators(ksp, K, K));
  check(KSPSetFromOptions(ksp));
  check(KSPGetPC(ksp, &preconditioner));
  name_fields(preconditioner, K);
  check(KSPSolve(ksp, r, z));
  const double seconds = comm.max(clock.seconds());
  const double memory = comm.max(peak_memory());

  PetscInt iterations = 0;
  double length = 0;
  double error = 0;
  check(KSPGetIterationNumber(ksp, &iterations));
  check(VecNorm(r, NORM_2, &length));
  check(VecScale(z, -1));
  check(MatMultAdd(K, z, r, r));
  check(VecNorm(r, NORM_2, &error));
  if (!comm.is_root()) return;
  fmt::print(R"({{"iterations": {}, "seconds": {}, "residual": "{}", "peak_memory_bytes": {}}})"
             "\n",
             iterations, seconds, error / length, memory);
}

}  // namespace

int main(int argc, char** argv) {
  const Session session(argc, argv);
  if (argc < 3) return 2;
  if (openblas_set_num_threads != nullptr) openblas_set_num_threads(1);
  run(argv[1], argv[2]);
}
