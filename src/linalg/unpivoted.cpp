#include <algorithm>

#include "linalg/factorization.hpp"
#include "linalg/ldl.hpp"
#include "linalg/local_matrix.hpp"

namespace saddle {
namespace {

class Unpivoted final : public Factorization {
 public:
  Unpivoted(Mat matrix, Elimination plan) : layout_(row_layout(matrix)), plan_(std::move(plan)) {}

  FactorCost cost() const override { return plan_.cost(); }

  bool factor(Mat matrix) override {
    std::vector<double> values(plan_.pattern.indices.size(), 0);
    for_each_nonzero(matrix, [&](std::size_t i, Index j, double value) {
      if (j <= layout_.global(i)) values[plan_.position(place(i), plan_.place[j])] = value;
    });
    layout_.comm().sum_in_place(values);
    if (!ldl_) ldl_.emplace(plan_, layout_.comm());
    return ldl_->factor(values);
  }

  double negative_pivots() const override { return ldl_->negative_pivots(); }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    std::vector<double> whole(plan_.size(), 0);
    for (std::size_t i = 0; i < right_side.size(); ++i) whole[place(i)] = right_side[i];
    layout_.comm().sum_in_place(whole);
    ldl_->solve(whole);
    for (std::size_t i = 0; i < solution.size(); ++i) solution[i] = whole[place(i)];
  }

 private:
  std::size_t place(std::size_t local) const { return plan_.place[layout_.global(local)]; }

  Layout layout_;
  Elimination plan_;
  std::optional<Ldl> ldl_;
};

}  // namespace

std::unique_ptr<Factorization> without_pivoting(Mat matrix, Elimination plan) {
  return std::make_unique<Unpivoted>(matrix, std::move(plan));
}

}  // namespace saddle
