#include "matrix/readable.hpp"

#include <algorithm>

#include "linalg/lanczos.hpp"
#include "linalg/vectors.hpp"
#include "matrix/kernel.hpp"
#include "matrix/local_matrix.hpp"

namespace saddle {
namespace {

bool gives_rows(Mat matrix) {
  PetscBool has_rows = PETSC_FALSE;
  check(MatHasOperation(matrix, MATOP_GET_ROW, &has_rows));
  return has_rows == PETSC_TRUE && !has_type(matrix, MATSHELL);
}

bool gives_rows_or_columns(Mat matrix) {
  if (has_type(matrix, MATTRANSPOSEVIRTUAL)) check(MatTransposeGetMat(matrix, &matrix));
  return gives_rows(matrix);
}

// PETSc crashes on deeper compositions, such as a nest in a nest.
bool is_convertible(Mat matrix) {
  if (!has_type(matrix, MATNEST))
    return has_type(matrix, MATMPISELL) || gives_rows_or_columns(matrix);
  PetscInt rows = 0;
  PetscInt columns = 0;
  Mat** blocks = nullptr;
  check(MatNestGetSubMats(matrix, &rows, &columns, &blocks));
  return std::all_of(blocks, blocks + rows, [&](Mat* row) {
    return std::all_of(row, row + columns,
                       [](Mat block) { return block == nullptr || gives_rows_or_columns(block); });
  });
}

// A conversion that went wrong would have the solver promise the answer of another problem.
bool differ(Mat original, Mat copy) {
  constexpr double rounding = 1e-10;
  const Layout rows = row_layout(original);
  const Layout columns = column_layout(original);
  if (rows != row_layout(copy) || columns != column_layout(copy)) return true;
  std::vector<double> probe(columns.local_size());
  std::vector<double> expected(rows.local_size());
  std::vector<double> error(rows.local_size());
  fill_random(columns, 0, probe);
  Kernel(original).multiply(probe, expected);
  Kernel(copy).multiply(probe, error);
  add_scaled(error, -1, expected);
  return norm(rows.comm(), error) > rounding * norm(rows.comm(), expected);
}

}  // namespace

Matrix readable_copy(Mat matrix) {
  PetscBool is_assembled = PETSC_FALSE;
  check(MatAssembled(matrix, &is_assembled));
  if (!is_assembled || storage_of(matrix) != Storage::Other || !is_convertible(matrix)) return {};
  Matrix copy;
  check(MatConvert(matrix, comm_of(matrix).size() == 1 ? MATSEQAIJ : MATMPIAIJ, MAT_INITIAL_MATRIX,
                   copy.put()));
  return differ(matrix, copy) ? Matrix() : std::move(copy);
}

}  // namespace saddle
