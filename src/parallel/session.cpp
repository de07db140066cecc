#include "saddle/session.hpp"

#include "parallel/petsc.hpp"

namespace saddle {
namespace {

bool start_petsc(int* argc, char*** argv) {
  PetscBool running = PETSC_FALSE;
  check(PetscInitialized(&running));
  if (running) return false;
  check(PetscInitialize(argc, argv, nullptr, nullptr));
  return true;
}

}  // namespace

Session::Session() : started_petsc_(start_petsc(nullptr, nullptr)) {}

Session::Session(int& argc, char**& argv) : started_petsc_(start_petsc(&argc, &argv)) {}

Session::~Session() {
  if (started_petsc_) static_cast<void>(PetscFinalize());
}

// Where the program runs MPI itself, only some ranks may be here, so PETSc must not wait for the
// others. It then stays up to the end, since MPI will be gone before static objects are.
void ensure_petsc() {
  PetscBool has_petsc = PETSC_FALSE;
  int has_mpi = 0;
  check(PetscInitialized(&has_petsc));
  if (has_petsc) return;
  MPI_Initialized(&has_mpi);
  if (has_mpi != 0) {
    PETSC_COMM_WORLD = MPI_COMM_SELF;
    start_petsc(nullptr, nullptr);
  } else {
    static const Session session;
  }
}

std::string version() { return SADDLE_VERSION; }

}  // namespace saddle
