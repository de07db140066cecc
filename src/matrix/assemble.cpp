#include "matrix/assemble.hpp"

#include <algorithm>
#include <limits>
#include <memory>
#include <numeric>

#include "matrix/local_matrix.hpp"
#include "parallel/deadline.hpp"
#include "parallel/fail.hpp"
#include "parallel/memory.hpp"

namespace saddle {
namespace {

/// Compressed rows in the making: count every entry, allocate, place every entry, and finish.
class CsrBuilder {
 public:
  explicit CsrBuilder(std::size_t rows) : starts(rows + 2, 0) {}

  void count(std::size_t row) { ++starts[row + 2]; }

  void allocate() {
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    // Left uninitialised, so pages become resident only as the entries are freed.
    columns = std::make_unique_for_overwrite<PetscInt[]>(starts.back() + 1);
    values = std::make_unique_for_overwrite<double[]>(starts.back() + 1);
    advise_huge_pages(columns.get(), starts.back() * sizeof(PetscInt));
    advise_huge_pages(values.get(), starts.back() * sizeof(double));
  }

  void place(std::size_t row, PetscInt column, double value) {
    const PetscInt position = starts[row + 1]++;
    columns[position] = column;
    values[position] = value;
  }

  /// Sorts each row and sums its duplicates.
  void finish() {
    starts.pop_back();
    std::vector<std::pair<PetscInt, double>> row;
    PetscInt kept = 0;
    for (std::size_t i = 0; i + 1 < starts.size(); ++i) {
      const PetscInt begin = std::exchange(starts[i], kept);
      const PetscInt end = starts[i + 1];
      // Duplicates get sorted too, so that their sum does not depend on who read which.
      if (std::adjacent_find(&columns[begin], &columns[end], std::greater_equal()) !=
          &columns[end]) {
        row.clear();
        for (PetscInt k = begin; k < end; ++k) row.emplace_back(columns[k], values[k]);
        std::ranges::sort(row);
        for (PetscInt k = begin; k < end; ++k) std::tie(columns[k], values[k]) = row[k - begin];
      }
      for (PetscInt k = begin; k < end; ++k) {
        if (kept > starts[i] && columns[kept - 1] == columns[k]) {
          values[kept - 1] += values[k];
        } else {
          columns[kept] = columns[k];
          values[kept++] = values[k];
        }
      }
    }
    starts.back() = kept;
  }

  std::vector<PetscInt> starts;
  std::unique_ptr<PetscInt[]> columns;
  std::unique_ptr<double[]> values;
};

/// A rank's rows as PETSc splits them: its own columns, and those of other ranks.
struct SplitRows {
  CsrBuilder own;
  CsrBuilder others;
};

// PETSc uses the arrays in place, so they must live as long as the matrix does.
template <class Arrays>
void tie_lifetime(Mat matrix, std::unique_ptr<Arrays> arrays) {
  Owned<PetscContainer, PetscContainerDestroy> container;
  check(PetscContainerCreate(PETSC_COMM_SELF, container.put()));
  check(PetscContainerSetPointer(container, arrays.release()));
#if PETSC_VERSION_GE(3, 23, 0)
  check(PetscContainerSetCtxDestroy(container, [](auto* address) {
    delete *reinterpret_cast<Arrays**>(address);
    return PetscErrorCode{};
  }));
#else
  check(PetscContainerSetUserDestroy(container, [](void* pointer) {
    delete static_cast<Arrays*>(pointer);
    return PetscErrorCode{};
  }));
#endif
  check(PetscObjectCompose(as_object(matrix), "saddle_arrays", as_object(container.get())));
}

template <class Visit>
void drain(Entries& entries, const Visit& visit) {
  for (std::size_t k = 0; k < entries.batches.size(); ++k) {
    for (const Entry& entry : std::exchange(entries.batches[k], {})) visit(entry);
    if (k > 4 && (k % 16 == 0 || k + 1 == entries.batches.size())) release_freed_memory();
  }
}

Matrix assemble_dense(Entries entries, const Layout& rows, const Layout& columns) {
  entries.send_to_owners(rows);
  Deadline::enforce(rows.comm());
  const std::size_t stride = rows.local_size();
  auto cells = std::make_unique<LongVector<double>>();
  rows.comm().agree([&] { cells->resize(stride * columns.size() + 1, 0); });
  double* array = cells->data();
  const Index first_row = rows.begin();
  drain(entries, [&](const Entry& entry) {
    array[entry.column * stride + (entry.row - first_row)] += entry.value;
  });
  Matrix matrix;
  check(MatCreateDense(rows.comm().handle(), static_cast<PetscInt>(rows.local_size()),
                       static_cast<PetscInt>(columns.local_size()),
                       static_cast<PetscInt>(rows.size()), static_cast<PetscInt>(columns.size()),
                       array, matrix.put()));
  tie_lifetime(matrix, std::move(cells));
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  return matrix;
}

}  // namespace

Matrix assemble_sparse(Entries entries, const Layout& rows, const Layout& columns) {
  const Comm& comm = rows.comm();
  entries.send_to_owners(rows);
  Deadline::enforce(rows.comm());
  std::unique_ptr<SplitRows> split;
  comm.agree([&] {
    if (entries.local_count() >= std::numeric_limits<PetscInt>::max()) {
      reject(
          "one rank holds {} entries, too many for 32-bit indices; use more ranks, or build "
          "Saddle against a PETSc configured with --with-64-bit-indices",
          entries.local_count());
    }
    split = std::make_unique<SplitRows>(SplitRows{
        CsrBuilder(rows.local_size()), CsrBuilder(comm.size() > 1 ? rows.local_size() : 0)});
    const Index first_row = rows.begin();
    const auto first = static_cast<PetscInt>(columns.begin());
    const auto last = static_cast<PetscInt>(columns.end());
    const auto is_own = [&](const Entry& e) { return first <= e.column && e.column < last; };
    entries.for_each([&](const Entry& entry) {
      (is_own(entry) ? split->own : split->others).count(entry.row - first_row);
    });
    split->own.allocate();
    split->others.allocate();
    drain(entries, [&](const Entry& entry) {
      if (is_own(entry)) {
        split->own.place(entry.row - first_row, entry.column - first, entry.value);
      } else {
        split->others.place(entry.row - first_row, entry.column, entry.value);
      }
    });
    split->own.finish();
    split->others.finish();
  });

  auto& [own, others] = *split;
  const auto local_rows = static_cast<PetscInt>(rows.local_size());
  const auto local_columns = static_cast<PetscInt>(columns.local_size());
  Matrix matrix;
  if (comm.size() == 1) {
    check(MatCreateSeqAIJWithArrays(comm.handle(), local_rows, local_columns, own.starts.data(),
                                    own.columns.get(), own.values.get(), matrix.put()));
  } else {
    check(MatCreateMPIAIJWithSplitArrays(comm.handle(), local_rows, local_columns,
                                         static_cast<PetscInt>(rows.size()),
                                         static_cast<PetscInt>(columns.size()), own.starts.data(),
                                         own.columns.get(), own.values.get(), others.starts.data(),
                                         others.columns.get(), others.values.get(), matrix.put()));
  }
  tie_lifetime(matrix, std::move(split));
  return matrix;
}

Matrix assemble(Entries entries, const Layout& rows, const Layout& columns) {
  const auto nonzeros = static_cast<double>(entries.comm.count(entries.local_count()));
  const double cells = static_cast<double>(rows.size()) * static_cast<double>(columns.size());
  // PETSc indexes a rank's dense block with PetscInt.
  const bool fits = rows.comm().max(static_cast<double>(rows.local_size())) *
                        static_cast<double>(columns.size()) <
                    static_cast<double>(std::numeric_limits<PetscInt>::max());
  return cells > 0 && 2 * nonzeros >= cells && fits
             ? assemble_dense(std::move(entries), rows, columns)
             : assemble_sparse(std::move(entries), rows, columns);
}

Matrix assemble(Entries entries) {
  const Layout rows = entries.balanced_rows();
  const Layout columns = entries.balanced_columns();
  return assemble(std::move(entries), rows, columns);
}

std::vector<double> assemble_vector(Entries entries, const Layout& layout) {
  entries.send_to_owners(layout);
  std::vector<double> values(layout.local_size(), 0);
  const Index first = layout.begin();
  drain(entries, [&](const Entry& entry) { values[entry.row - first] += entry.value; });
  return values;
}

Matrix transposed(Mat matrix) {
  const Layout rows = row_layout(matrix);
  const Layout columns = column_layout(matrix);
  Entries entries{rows.comm(), columns.size(), rows.size()};
  for_each_nonzero(matrix, [&](std::size_t i, Index j, double value) {
    entries.store(j, rows.global(i), value);
  });
  return assemble_sparse(std::move(entries), columns, rows);
}

Matrix diagonal_matrix(const Layout& layout, std::span<const double> diagonal) {
  Entries entries{layout.comm(), layout.size(), layout.size()};
  for (std::size_t i = 0; i < diagonal.size(); ++i) {
    entries.add(layout.global(i), layout.global(i), diagonal[i]);
  }
  return assemble_sparse(std::move(entries), layout, layout);
}

}  // namespace saddle
