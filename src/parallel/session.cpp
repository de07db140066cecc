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

std::string version() { return SADDLE_VERSION; }

}  // namespace saddle
