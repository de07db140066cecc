#include "parallel/petsc.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

namespace saddle {
namespace {

std::string& last_message() {
  static std::string message;
  return message;
}

PetscErrorCode keep_message(MPI_Comm, int, const char*, const char*, PetscErrorCode code,
                            PetscErrorType type, const char* message, void*) {
  if (type == PETSC_ERROR_INITIAL && message != nullptr) last_message() = message;
  return code;
}

Layout from_ranges(Comm comm, const PetscInt* ranges) {
  return {comm, std::vector<Index>(ranges, ranges + comm.size() + 1)};
}

}  // namespace

void throw_petsc_error(PetscErrorCode code) {
  std::string message = std::exchange(last_message(), {});
  if (message.find_first_not_of(' ') == std::string::npos) {
    const char* generic = nullptr;
    static_cast<void>(PetscErrorMessage(code, &generic, nullptr));
    message = generic != nullptr ? generic : "error " + std::to_string(code);
  }
  throw std::runtime_error(message.starts_with("PETSc: ") ? message : "PETSc: " + message);
}

QuietPetscErrors::QuietPetscErrors() { check(PetscPushErrorHandler(keep_message, nullptr)); }

QuietPetscErrors::~QuietPetscErrors() { static_cast<void>(PetscPopErrorHandler()); }

Matrix share(Mat matrix) {
  Matrix owner;
  check(PetscObjectReference(as_object(matrix)));
  *owner.put() = matrix;
  return owner;
}

Matrix scaled_copy(Mat matrix, double factor, std::span<const double> rows,
                   std::span<const double> columns) {
  Matrix copy;
  const Vector left = to_petsc(row_layout(matrix), rows);
  check(VecScale(left, factor));
  check(MatDuplicate(matrix, MAT_COPY_VALUES, copy.put()));
  check(MatDiagonalScale(copy, left, to_petsc(column_layout(matrix), columns)));
  return copy;
}

Comm comm_of(Mat matrix) { return Comm(PetscObjectComm(as_object(matrix))); }

Layout row_layout(Mat matrix) {
  const PetscInt* ranges = nullptr;
  check(MatGetOwnershipRanges(matrix, &ranges));
  return from_ranges(comm_of(matrix), ranges);
}

Layout column_layout(Mat matrix) {
  const PetscInt* ranges = nullptr;
  check(MatGetOwnershipRangesColumn(matrix, &ranges));
  return from_ranges(comm_of(matrix), ranges);
}

Layout layout_of(Vec vector) {
  const PetscInt* ranges = nullptr;
  check(VecGetOwnershipRanges(vector, &ranges));
  return from_ranges(Comm(PetscObjectComm(as_object(vector))), ranges);
}

Vector to_petsc(const Layout& layout, std::span<const double> values) {
  Vector vector;
  check(VecCreate(layout.comm().handle(), vector.put()));
  check(VecSetSizes(vector, static_cast<PetscInt>(layout.local_size()),
                    static_cast<PetscInt>(layout.size())));
  check(VecSetType(vector, VECSTANDARD));
  double* array = nullptr;
  check(VecGetArrayWrite(vector, &array));
  std::ranges::copy(values, array);
  check(VecRestoreArrayWrite(vector, &array));
  return vector;
}

std::vector<double> local_values(Vec vector) {
  PetscInt size = 0;
  const double* array = nullptr;
  check(VecGetLocalSize(vector, &size));
  check(VecGetArrayRead(vector, &array));
  std::vector<double> values(array, array + size);
  check(VecRestoreArrayRead(vector, &array));
  return values;
}

VectorView::VectorView(const Layout& layout) {
  MPI_Comm comm = layout.comm().handle();
  const auto local = static_cast<PetscInt>(layout.local_size());
  check(layout.comm().size() == 1
            ? VecCreateSeqWithArray(comm, 1, local, nullptr, vector_.put())
            : VecCreateMPIWithArray(comm, 1, local, static_cast<PetscInt>(layout.size()), nullptr,
                                    vector_.put()));
}

VectorView::Loan::Loan(Vec vector, const double* values) : vector_(vector) {
  check(VecPlaceArray(vector, values));
}

VectorView::Loan::~Loan() { static_cast<void>(VecResetArray(vector_)); }

PetscErrorCode with_arrays(
    Vec in, Vec out, FunctionRef<void(std::span<const double>, std::span<double>)> work) noexcept {
  try {
    PetscInt in_size = 0;
    PetscInt out_size = 0;
    const double* from = nullptr;
    double* to = nullptr;
    check(VecGetLocalSize(in, &in_size));
    check(VecGetLocalSize(out, &out_size));
    check(VecGetArrayRead(in, &from));
    check(VecGetArray(out, &to));
    work({from, static_cast<std::size_t>(in_size)}, {to, static_cast<std::size_t>(out_size)});
    check(VecRestoreArray(out, &to));
    check(VecRestoreArrayRead(in, &from));
    return PetscErrorCode{};
  } catch (const std::exception& error) {
    last_message() = error.what();
    return PETSC_ERR_LIB;
  }
}

}  // namespace saddle
