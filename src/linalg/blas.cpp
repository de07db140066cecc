#include "linalg/blas.hpp"

#include <petscsys.h>
// It needs the header above.
#include <petscblaslapack.h>

#include <algorithm>

namespace saddle {
namespace {

void gemm(const char* form_of_a, ProductShape shape, Columns<const double> a,
          Columns<const double> b, double kept, Columns<double> out) {
  const auto count = [](std::size_t size) { return static_cast<PetscBLASInt>(size); };
  const auto stride = [&](std::size_t size) { return count(std::max<std::size_t>(size, 1)); };
  const PetscBLASInt m = count(shape.rows), n = count(shape.columns), k = count(shape.depth);
  const PetscBLASInt lda = stride(a.stride), ldb = stride(b.stride), ldc = stride(out.stride);
  const double one = 1;
  BLASgemm_(form_of_a, "N", &m, &n, &k, &one, a.values, &lda, b.values, &ldb, &kept, out.values,
            &ldc);
}

}  // namespace

void multiply_blocks(ProductShape shape, Columns<const double> a, Columns<const double> b,
                     double kept, Columns<double> out) {
  gemm("N", shape, a, b, kept, out);
}

void multiply_transposed_blocks(ProductShape shape, Columns<const double> a,
                                Columns<const double> b, Columns<double> out) {
  gemm("T", shape, a, b, 0, out);
}

}  // namespace saddle
