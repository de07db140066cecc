#include "matrix/validate.hpp"

#include <cmath>

#include "matrix/curvature.hpp"
#include "matrix/local_matrix.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

void require_layout(const Layout& actual, const Layout& wanted, std::string_view name,
                    std::string_view unit) {
  if (actual.size() != wanted.size()) {
    reject("{} has {} {}, but the problem needs {}", name, actual.size(), unit, wanted.size());
  }
  if (actual != wanted) {
    reject(
        "the {} of {} are not split over the ranks like the problem's matrix; MatCreateVecs and "
        "MatGetLocalSize give the right split",
        unit, name);
  }
}

// Products get vectors over our own arrays, which a matrix on a device would misread.
void require_host_vectors(Mat matrix, std::string_view name) {
  VecType wanted = nullptr;
  MatType type = nullptr;
  check(MatGetVecType(matrix, &wanted));
  check(MatGetType(matrix, &type));
  for (const std::string_view host : {VECSTANDARD, VECSEQ, VECMPI, VECNEST}) {
    if (wanted == nullptr || wanted == host) return;
  }
  reject(
      "{} is a matrix of the type {} that needs {} vectors, but Saddle has host vectors only; "
      "give it as AIJ, as dense, or as a shell on standard vectors",
      name, type, wanted);
}

}  // namespace

void require_matrix(Mat matrix, std::string_view name) {
  if (matrix == nullptr) reject("{} is missing", name);
  PetscBool assembled = PETSC_FALSE;
  check(MatAssembled(matrix, &assembled));
  if (!assembled && storage_of(matrix) != Storage::Other) {
    reject("{} is not assembled; call MatAssemblyBegin and MatAssemblyEnd", name);
  }
  if (storage_of(matrix) == Storage::Other) require_host_vectors(matrix, name);
  if (!is_finite(matrix)) reject("{} holds a NaN or an infinite entry", name);
}

void require_square_matrix(Mat matrix, const Layout& layout, std::string_view name) {
  require_matrix(matrix, name);
  require_layout(row_layout(matrix), layout, name, "rows");
  require_layout(column_layout(matrix), layout, name, "columns");
}

void require_symmetric_matrix(Mat matrix, const Layout& layout, std::string_view name) {
  require_square_matrix(matrix, layout, name);
  require_symmetric(matrix, name);
}

std::vector<double> checked_values(Vec vector, const Layout& layout, std::string_view name,
                                   double absent, bool allow_infinite) {
  if (vector == nullptr) return std::vector<double>(layout.local_size(), absent);
  require_layout(layout_of(vector), layout, name, "entries");
  std::vector<double> values = local_values(vector);
  layout.comm().agree([&] {
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (std::isnan(values[i]) || (std::isinf(values[i]) && !allow_infinite)) {
        reject("entry {} of {} is {}", layout.global(i) + 1, name, values[i]);
      }
    }
  });
  return values;
}

void require_at_least(double value, double least, std::string_view name) {
  if (!std::isfinite(value) || value < least) {
    reject("{} is {}, but must be a finite number of at least {}", name, value, least);
  }
}

void require_positive(double value, std::string_view name) {
  if (!std::isfinite(value) || value <= 0) {
    reject("{} is {}, but must be a finite number above 0", name, value);
  }
}

}  // namespace saddle
