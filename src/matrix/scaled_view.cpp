#include "matrix/scaled_view.hpp"

#include <algorithm>

#include "linalg/simd.hpp"
#include "linalg/stream.hpp"

namespace saddle {
namespace {

SADDLE_SIMD_CLONES void multiply_entries(const double* in, const double* scales,
                                         std::span<double> out) {
  stream(
      out.size(), [=](std::size_t k) { out[k] = in[k] * scales[k]; }, scales);
}

// The rows are the long side. All products go through `rows_first`, which scales them piece by
// piece and so needs no copy of u.
class ScaledKernel final : public Kernel {
 public:
  ScaledKernel(std::unique_ptr<Kernel> unscaled, const LineScales& scales)
      : Kernel(unscaled->matrix()),
        unscaled_(std::move(unscaled)),
        scales_(scales),
        v_(scales.columns.size(), 0) {}

  void multiply(std::span<const double> v, std::span<double> out) override {
    multiply_entries(v.data(), scales_.columns.data(), v_);
    unscaled_->multiply(v_, out);
    multiply_entries(out.data(), scales_.rows.data(), out);
  }

  void multiply_transpose(std::span<const double> u, std::span<double> out) override {
    unscaled_->rows_first(
        v_,
        [&](std::size_t first, std::span<double> piece) {
          multiply_entries(u.data() + first, scales_.rows.data() + first, piece);
        },
        [&](std::size_t first, std::span<double> sums) {
          multiply_entries(sums.data(), scales_.columns.data() + first,
                           out.subspan(first, sums.size()));
        });
  }

  void both(std::span<const double> u, std::span<const double> v, Sink rows,
            Sink columns) override {
    const auto swap_in_u = [&](std::size_t first, std::span<double> sums) {
      const std::span<const double> piece = u.subspan(first, sums.size());
      saved_.assign(piece.begin(), piece.end());
      rows(first, sums);
      std::ranges::copy(saved_, sums.begin());
    };
    rows_first(v, swap_in_u, columns);
  }

  void rows_first(std::span<const double> v, Sink rows, Sink columns) override {
    multiply_entries(v.data(), scales_.columns.data(), v_);
    unscaled_->rows_first(
        v_,
        [&](std::size_t first, std::span<double> sums) {
          multiply_entries(sums.data(), scales_.rows.data() + first, sums);
          rows(first, sums);
          multiply_entries(sums.data(), scales_.rows.data() + first, sums);
        },
        [&](std::size_t first, std::span<double> sums) {
          multiply_entries(sums.data(), scales_.columns.data() + first, sums);
          columns(first, sums);
        });
  }

 private:
  std::unique_ptr<Kernel> unscaled_;
  const LineScales& scales_;
  std::vector<double> v_;
  std::vector<double> saved_;
};

}  // namespace

std::unique_ptr<Kernel> make_scaled_kernel(std::unique_ptr<Kernel> unscaled,
                                           const LineScales& scales) {
  return std::make_unique<ScaledKernel>(std::move(unscaled), scales);
}

}  // namespace saddle
