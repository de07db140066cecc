#pragma once

#include <petscmat.h>

#include <span>
#include <vector>

#include <string>
#include "parallel/layout.hpp"
#include "saddle/local.hpp"
#include "saddle/owned.hpp"

namespace saddle {

using IndexSet = Owned<IS, ISDestroy>;

[[noreturn]] void throw_petsc_error(PetscErrorCode code);

/// Turns a PETSc error into a std::runtime_error, which other ranks may not share.
/// (PetscCallThrow does not throw in a PETSc that was built as C.)
inline void check(PetscErrorCode code) {
  if (code != 0) throw_petsc_error(code);
}

/// While it lives, PETSc errors return quietly and keep their message for `check`. PETSc's own
/// handler would put the other ranks to sleep and then exit them with code 0.
class QuietPetscErrors {
 public:
  QuietPetscErrors();
  QuietPetscErrors(const QuietPetscErrors&) = delete;
  QuietPetscErrors& operator=(const QuietPetscErrors&) = delete;
  ~QuietPetscErrors();
};

template <class Handle>
PetscObject as_object(Handle handle) {
  return reinterpret_cast<PetscObject>(handle);
}

/// A further owner of the same matrix.
Matrix share(Mat matrix);

/// Collective. A new matrix with the same entries.
Matrix duplicate(Mat matrix);

/// Collective. factor diag(rows) M diag(columns), as a new matrix.
Matrix scaled_copy(Mat matrix, double factor, std::span<const double> rows,
                   std::span<const double> columns);

/// Collective. This rank's part.
std::vector<double> diagonal_of(Mat matrix);

bool has_type(Mat matrix, MatType type);
Comm comm_of(Mat matrix);
Layout row_layout(Mat matrix);
Layout column_layout(Mat matrix);
Layout layout_of(Vec vector);

/// Collective. A new vector that holds a copy of each rank's values.
Vector to_petsc(const Layout& layout, std::span<const double> values);
std::vector<double> local_values(Vec vector);
void set_local_values(Vec vector, std::span<const double> values);

/// Collective. A vector over the caller's array. After changing that directly, call `mark_changed`,
/// or PETSc goes on using the norms that it remembers.
Vector wrap(const Layout& layout, std::span<double> values);
void mark_changed(Vec vector);

/// Whether PETSc's options hold `name`, such as "-pc_type", under `prefix`.
bool has_petsc_option(const std::string& prefix, const char* name);

/// Starts PETSc, and MPI if need be, for a program that has not.
void ensure_petsc();

/// A Vec without storage of its own, which lends PETSc an array for the length of a call.
class VectorView {
 public:
  explicit VectorView(const Layout& layout) : vector_(wrap(layout, {})) {}

  class Loan {
   public:
    Loan(Vec vector, const double* values);
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;
    ~Loan();
    operator Vec() const { return vector_; }

   private:
    Vec vector_;
  };

  Loan of(std::span<const double> values) const { return {vector_, values.data()}; }

 private:
  Vector vector_;
};

/// For PETSc's callbacks, which no exception may leave. `check` throws it again.
PetscErrorCode as_error_code(FunctionRef<void()> work) noexcept;

/// The same for work that borrows the local arrays of PETSc's vectors, to compute `out` from `in`.
PetscErrorCode with_arrays(
    Vec in, Vec out, FunctionRef<void(std::span<const double>, std::span<double>)> work) noexcept;

}  // namespace saddle
