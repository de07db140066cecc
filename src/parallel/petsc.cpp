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

std::exception_ptr& pending_exception() {
  static std::exception_ptr thrown;
  return thrown;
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
  if (pending_exception()) std::rethrow_exception(std::exchange(pending_exception(), nullptr));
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

Matrix duplicate(Mat matrix) {
  Matrix copy;
  check(MatDuplicate(matrix, MAT_COPY_VALUES, copy.put()));
  return copy;
}

Matrix scaled_copy(Mat matrix, double factor, std::span<const double> rows,
                   std::span<const double> columns) {
  const Vector left = to_petsc(row_layout(matrix), rows);
  check(VecScale(left, factor));
  Matrix copy = duplicate(matrix);
  check(MatDiagonalScale(copy, left, to_petsc(column_layout(matrix), columns)));
  return copy;
}

std::vector<double> diagonal_of(Mat matrix) {
  const Layout layout = row_layout(matrix);
  std::vector<double> diagonal(layout.local_size());
  check(MatGetDiagonal(matrix, VectorView(layout).of(diagonal)));
  return diagonal;
}

bool has_type(Mat matrix, MatType type) {
  PetscBool same = PETSC_FALSE;
  check(PetscObjectTypeCompare(as_object(matrix), type, &same));
  return same == PETSC_TRUE;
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
  set_local_values(vector, values);
  return vector;
}

std::vector<double> local_values(Vec vector) {
  const Local<const double> values(vector);
  return {values.begin(), values.end()};
}

void set_local_values(Vec vector, std::span<const double> values) {
  std::ranges::copy(values, Local<double>(vector).begin());
}

void mark_changed(Vec vector) { set_local_values(vector, {}); }

Vector wrap(const Layout& layout, std::span<double> values) {
  MPI_Comm comm = layout.comm().handle();
  const auto local = static_cast<PetscInt>(layout.local_size());
  Vector vector;
  check(layout.comm().size() == 1
            ? VecCreateSeqWithArray(comm, 1, local, values.data(), vector.put())
            : VecCreateMPIWithArray(comm, 1, local, static_cast<PetscInt>(layout.size()),
                                    values.data(), vector.put()));
  return vector;
}

VectorView::Loan::Loan(Vec vector, const double* values) : vector_(vector) {
  check(VecPlaceArray(vector, values));
}

VectorView::Loan::~Loan() { static_cast<void>(VecResetArray(vector_)); }

PetscErrorCode as_error_code(FunctionRef<void()> work) noexcept {
  try {
    work();
    return PetscErrorCode{};
  } catch (...) {
    pending_exception() = std::current_exception();
    return PETSC_ERR_LIB;
  }
}

PetscErrorCode with_arrays(
    Vec in, Vec out, FunctionRef<void(std::span<const double>, std::span<double>)> work) noexcept {
  return as_error_code([&] { work(Local<const double>(in), Local<double>(out)); });
}

bool has_petsc_option(const std::string& prefix, const char* name) {
  PetscBool found = PETSC_FALSE;
  check(PetscOptionsHasName(nullptr, prefix.empty() ? nullptr : prefix.c_str(), name, &found));
  return found == PETSC_TRUE;
}

}  // namespace saddle
