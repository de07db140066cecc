#pragma once

#include <petscmat.h>

#include <utility>

namespace saddle {

/// The move-only owner of a PETSc object. It converts to the raw handle, so PETSc calls take it as
/// it is. Destruction is collective.
template <class Handle, PetscErrorCode (*Destroy)(Handle*)>
class Owned {
 public:
  Owned() = default;
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  Owned(Owned&& other) noexcept : handle_(other.release()) {}
  Owned& operator=(Owned&& other) noexcept {
    std::swap(handle_, other.handle_);
    return *this;
  }
  ~Owned() { reset(); }

  operator Handle() const { return handle_; }
  Handle get() const { return handle_; }

  /// Where a PETSc constructor writes its result: `MatCreate(comm, matrix.put())`.
  Handle* put() {
    reset();
    return &handle_;
  }

  /// Hands the object over to the caller, who then destroys it.
  Handle release() { return std::exchange(handle_, nullptr); }

 private:
  void reset() {
    if (handle_ == nullptr) return;
    int has_mpi_ended = 0;  // the owner may outlive the program's call of MPI_Finalize
    MPI_Finalized(&has_mpi_ended);
    if (has_mpi_ended == 0 && !PetscFinalizeCalled) static_cast<void>(Destroy(&handle_));
    handle_ = nullptr;
  }

  Handle handle_ = nullptr;
};

using Matrix = Owned<Mat, MatDestroy>;
using Vector = Owned<Vec, VecDestroy>;

}  // namespace saddle
