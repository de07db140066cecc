#include "matrix/dense_kernel.hpp"

#include <algorithm>
#include <array>

#include "linalg/simd.hpp"
#include "matrix/local_matrix.hpp"
#include "parallel/profile.hpp"

namespace saddle {
namespace {

// Eight columns at a time share each load of u and of the row sums, and give the hardware
// prefetcher eight streams to run ahead on.
constexpr std::size_t group_width = 8;

// Rows in a strip: u and the row sums of one strip stay in the L2 cache.
constexpr std::size_t strip_height = 8192;

struct ColumnGroup {
  std::array<const double*, group_width> column;
  std::array<double, group_width> v;
  std::array<double, group_width> dot;
};

/// row_sums += group v and dot = group^T u, or either one alone. 8 bytes move an entry.
template <bool Rows, bool Columns>
SADDLE_SIMD_CLONES void pass_group(ColumnGroup& group, std::size_t height, const double* u,
                                   double* row_sums) {
  const double *c0 = group.column[0], *c1 = group.column[1], *c2 = group.column[2],
               *c3 = group.column[3], *c4 = group.column[4], *c5 = group.column[5],
               *c6 = group.column[6], *c7 = group.column[7];
  const std::array<double, group_width> v = group.v;
  double d0 = 0, d1 = 0, d2 = 0, d3 = 0, d4 = 0, d5 = 0, d6 = 0, d7 = 0;
#pragma omp simd reduction(+ : d0, d1, d2, d3, d4, d5, d6, d7)
  for (std::size_t i = 0; i < height; ++i) {
    if constexpr (Columns) {
      d0 += c0[i] * u[i];
      d1 += c1[i] * u[i];
      d2 += c2[i] * u[i];
      d3 += c3[i] * u[i];
      d4 += c4[i] * u[i];
      d5 += c5[i] * u[i];
      d6 += c6[i] * u[i];
      d7 += c7[i] * u[i];
    }
    if constexpr (Rows) {
      row_sums[i] += (c0[i] * v[0] + c1[i] * v[1] + c2[i] * v[2] + c3[i] * v[3]) +
                     (c4[i] * v[4] + c5[i] * v[5] + c6[i] * v[6] + c7[i] * v[7]);
    }
  }
  group.dot = {d0, d1, d2, d3, d4, d5, d6, d7};
}

class DenseKernel final : public Kernel {
 public:
  explicit DenseKernel(Mat matrix)
      : Kernel(matrix),
        view_(dense_view(matrix)),
        layout_(column_layout(matrix)),
        ranges_(layout_.mpi_ranges()),
        all_v_(view_.columns),
        all_sums_(view_.columns) {}

  void multiply(std::span<const double> v, std::span<double> out) override {
    pass<true, false>({}, v, out, {});
  }

  void multiply_transpose(std::span<const double> u, std::span<double> out) override {
    pass<false, true>(u, {}, {}, out);
  }

  void both(std::span<const double> u, std::span<const double> v, Sink rows,
            Sink columns) override {
    pass<true, true>(u, v, row_sums(), column_sums());
    rows(0, row_sums());
    columns(0, column_sums());
  }

 private:
  double bytes_sent() const {
    return 8 * static_cast<double>(view_.columns - layout_.local_size());
  }

  template <bool Rows, bool Columns>
  void pass(std::span<const double> u, std::span<const double> v, std::span<double> rows_out,
            std::span<double> columns_out) {
    MPI_Comm comm = layout_.comm().handle();
    if constexpr (Rows) {
      const Communicating timer(bytes_sent());
      MPI_Allgatherv(v.data(), static_cast<int>(v.size()), MPI_DOUBLE, all_v_.data(),
                     ranges_.counts.data(), ranges_.starts.data(), MPI_DOUBLE, comm);
      std::ranges::fill(rows_out, 0);
    }
    std::ranges::fill(all_sums_, 0);
    for (std::size_t top = 0; top < view_.rows; top += strip_height) {
      pass_strip<Rows, Columns>(top, Columns ? &u[top] : nullptr, Rows ? &rows_out[top] : nullptr);
    }
    if constexpr (Columns) {
      const Communicating timer(bytes_sent());
      MPI_Reduce_scatter(all_sums_.data(), columns_out.data(), ranges_.counts.data(), MPI_DOUBLE,
                         MPI_SUM, comm);
    }
  }

  template <bool Rows, bool Columns>
  void pass_strip(std::size_t top, const double* u, double* sums) {
    const std::size_t height = std::min(strip_height, view_.rows - top);
    ColumnGroup group{};
    for (std::size_t j = 0; j < view_.columns;) {
      const std::size_t first = j;
      std::size_t width = 0;
      for (; width < group_width && j < view_.columns; ++j) {
        if (!Columns && all_v_[j] == 0) continue;  // M v alone need not read such a column
        group.column[width] = view_.values + j * view_.stride + top;
        group.v[width++] = all_v_[j];
      }
      if (width == 0) break;
      for (std::size_t k = width; k < group_width; ++k) {
        group.column[k] = group.column[0];
        group.v[k] = 0;
      }
      pass_group<Rows, Columns>(group, height, u, sums);
      if constexpr (Columns) {
        for (std::size_t k = 0; k < width; ++k) all_sums_[first + k] += group.dot[k];
      }
    }
  }

  DenseView view_;
  Layout layout_;
  Layout::MpiRanges ranges_;

  std::vector<double> all_v_;
  std::vector<double> all_sums_;
};

}  // namespace

std::unique_ptr<Kernel> make_dense_kernel(Mat matrix) {
  return std::make_unique<DenseKernel>(matrix);
}

}  // namespace saddle
