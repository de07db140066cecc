#include "matrix/untuned_kernel.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "matrix/ghosts.hpp"
#include "matrix/local_matrix.hpp"

namespace saddle {
namespace {

class UntunedKernel final : public Kernel {
 public:
  using Kernel::Kernel;

  void both(std::span<const double> u, std::span<const double> v, Sink rows,
            Sink columns) override {
    const SparseView view = sparse_view(matrix());
    if (!exchange_) exchange_.emplace(column_layout(matrix()), view.ghost_columns);
    ghost_values_.resize(view.ghost_columns.size());
    exchange_->fetch(v, ghost_values_);
    ghost_sums_.assign(ghost_values_.size(), 0);
    const std::span<double> own_sums = column_sums();
    std::ranges::fill(own_sums, 0);

    std::array<double, 512> piece{};
    for (std::size_t first = 0; first < view.rows; first += piece.size()) {
      const std::size_t count = std::min(piece.size(), view.rows - first);
      for (std::size_t k = 0; k < count; ++k) {
        double sum = 0;
        const auto among = [&, weight = u[first + k]](const double* values, double* sums) {
          return [&sum, weight, values, sums](PetscInt j, double entry) {
            sum += entry * values[j];
            sums[j] += entry * weight;
          };
        };
        view.for_each_in_row(first + k, among(v.data(), own_sums.data()),
                             among(ghost_values_.data(), ghost_sums_.data()));
        piece[k] = sum;
      }
      rows(first, std::span(piece).first(count));
    }
    exchange_->give_back(ghost_sums_, own_sums, MPI_SUM);
    columns(0, own_sums);
  }

 private:
  std::optional<GhostExchange> exchange_;
  std::vector<double> ghost_values_;
  std::vector<double> ghost_sums_;
};

}  // namespace

std::unique_ptr<Kernel> make_untuned_kernel(Mat matrix) {
  return std::make_unique<UntunedKernel>(matrix);
}

}  // namespace saddle
