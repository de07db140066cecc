#include "matrix/local_matrix.hpp"

#include <cmath>

#include "linalg/vectors.hpp"
#include "parallel/fail.hpp"
#include "parallel/memory_limit.hpp"

namespace saddle {
namespace {

// For a plain AIJ matrix these calls copy nothing, so the pointers outlive the restore calls.
CsrView csr_view(Mat sequential) {
  CsrView view;
  PetscInt rows = 0;
  PetscBool done = PETSC_FALSE;
  check(MatGetRowIJ(sequential, 0, PETSC_FALSE, PETSC_FALSE, &rows, &view.starts, &view.columns,
                    &done));
  check(MatSeqAIJGetArrayRead(sequential, &view.values));
  CsrView loan = view;
  check(MatSeqAIJRestoreArrayRead(sequential, &loan.values));
  check(MatRestoreRowIJ(sequential, 0, PETSC_FALSE, PETSC_FALSE, &rows, &loan.starts, &loan.columns,
                        &done));
  return view;
}

}  // namespace

Storage storage_of(Mat matrix) {
  if (has_type(matrix, MATSEQAIJ) || has_type(matrix, MATMPIAIJ)) return Storage::Sparse;
  if (has_type(matrix, MATSEQDENSE) || has_type(matrix, MATMPIDENSE)) return Storage::Dense;
  return Storage::Other;
}

SparseView sparse_view(Mat matrix) {
  const std::size_t rows = row_layout(matrix).local_size();
  if (has_type(matrix, MATSEQAIJ)) return {rows, csr_view(matrix), {}, {}};
  Mat own = nullptr;
  Mat ghost = nullptr;
  const PetscInt* ghost_columns = nullptr;
  PetscInt ghosts = 0;
  check(MatMPIAIJGetSeqAIJ(matrix, &own, &ghost, &ghost_columns));
  check(MatGetSize(ghost, nullptr, &ghosts));
  return {rows,
          csr_view(own),
          csr_view(ghost),
          {ghost_columns, static_cast<std::size_t>(ghosts)},
          column_layout(matrix).begin()};
}

DenseView dense_view(Mat matrix) {
  PetscInt stride = 0;
  const double* values = nullptr;
  check(MatDenseGetLDA(matrix, &stride));
  check(MatDenseGetArrayRead(matrix, &values));
  const DenseView view{values, row_layout(matrix).local_size(),
                       static_cast<std::size_t>(column_layout(matrix).size()),
                       static_cast<std::size_t>(stride)};
  check(MatDenseRestoreArrayRead(matrix, &values));
  return view;
}

std::vector<PetscInt> ghost_columns(Mat matrix) {
  if (storage_of(matrix) == Storage::Sparse) {
    const auto ghosts = sparse_view(matrix).ghost_columns;
    return {ghosts.begin(), ghosts.end()};
  }
  const Layout columns = column_layout(matrix);
  std::vector<PetscInt> ghosts;
  for (PetscInt j = 0; j < columns.size(); ++j) {
    if (!columns.owns(j)) ghosts.push_back(j);
  }
  return ghosts;
}

void for_each_nonzero(Mat matrix, FunctionRef<void(std::size_t, Index, double)> visit) {
  if (storage_of(matrix) == Storage::Dense) {
    const DenseView dense = dense_view(matrix);
    for (std::size_t j = 0; j < dense.columns; ++j) {
      for (std::size_t i = 0; i < dense.rows; ++i) {
        const double value = dense.values[j * dense.stride + i];
        if (value != 0) visit(i, static_cast<Index>(j), value);
      }
    }
    return;
  }
  const SparseView sparse = sparse_view(matrix);
  for (std::size_t i = 0; i < sparse.rows; ++i) {
    sparse.for_each_in_row(i, [&](Index j, double value) {
      if (value != 0) visit(i, j, value);
    });
  }
}

std::vector<double> dense_rows(Mat matrix) {
  const Layout rows = row_layout(matrix);
  const auto columns = static_cast<std::size_t>(column_layout(matrix).size());
  const double room = memory_of_a_rank(rows.comm());
  std::vector<double> cells;
  rows.comm().agree([&] {
    if (32 * static_cast<double>(rows.local_size()) * static_cast<double>(columns) > room) {
      reject("a {} x {} matrix is too large to hold with its zeros; use a sparse format",
             rows.size(), columns);
    }
    cells.resize(rows.local_size() * columns, 0);
  });
  for_each_nonzero(matrix,
                   [&](std::size_t i, Index j, double value) { cells[i * columns + j] = value; });
  return cells;
}

double stored_entries(Mat matrix) {
  const auto rows = static_cast<double>(row_layout(matrix).size());
  const Storage storage = storage_of(matrix);
  if (storage == Storage::Other) return 10 * rows;
  if (storage == Storage::Dense) return rows * static_cast<double>(column_layout(matrix).size());
  MatInfo info;
  check(MatGetInfo(matrix, MAT_GLOBAL_SUM, &info));
  return info.nz_used;
}

void add_entries(Checksum& checksum, Mat matrix) {
  checksum.begin("matrix");
  if (storage_of(matrix) == Storage::Other) return;
  const Layout rows = row_layout(matrix);
  for_each_nonzero(matrix, [&](std::size_t i, Index j, double value) {
    checksum.add(rows.global(i), j, value);
  });
}

bool is_finite(Mat matrix) {
  if (storage_of(matrix) == Storage::Other) return true;
  bool finite = true;
  const auto scan = [&](const double* values, std::size_t count) {
    finite = finite && local_max_abs({values, count}) < infinity;
  };
  if (storage_of(matrix) == Storage::Dense) {
    const DenseView dense = dense_view(matrix);
    for (std::size_t j = 0; j < dense.columns; ++j)
      scan(dense.values + j * dense.stride, dense.rows);
  } else {
    const SparseView sparse = sparse_view(matrix);
    for (const CsrView& block : {sparse.own, sparse.ghost}) {
      if (block.starts != nullptr) scan(block.values, block.starts[sparse.rows]);
    }
  }
  return comm_of(matrix).all(finite);
}

}  // namespace saddle
