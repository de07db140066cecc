#include "matrix/coupling.hpp"

#include <cmath>

#include "linalg/vectors.hpp"

namespace saddle {

Coupling::Coupling(Matrix matrix, Player leader, double factor)
    : leader_(leader),
      factor_(factor),
      storage_(storage_of(matrix)),
      space_{row_layout(matrix), column_layout(matrix)},
      entries_(stored_entries(matrix)),
      is_tuned_(!is_sparse()),  // only a sparse kernel is costly to make
      kernel_(is_tuned_ ? make_kernel(matrix) : std::make_unique<Kernel>(matrix)) {
  if (leader == Player::Y) std::swap(space_.x, space_.y);
}

void Coupling::tune() {
  if (!std::exchange(is_tuned_, true)) kernel_ = make_kernel(kernel_->matrix());
}

void Coupling::multiply(Player player, std::span<const double> v, std::span<double> out) {
  if (player == leader_) {
    kernel_->multiply(v, out);
  } else {
    kernel_->multiply_transpose(v, out);
  }
}

const LineNorms& Coupling::norms() const {
  if (!norms_) norms_ = std::make_unique<LineNorms>(kernel_->matrix());
  return *norms_;
}

Point Coupling::line_norms(Fold fold, const Point& d) const {
  Point result(space_);
  norms().measure(fold, d.of(leader_), d.of(follower()), result.of(leader_), result.of(follower()));
  const double power = fold == Fold::SumOfSquares ? 2 : 1;
  scale(result.all(), std::pow(std::abs(factor_), fold == Fold::LargestInverse ? -1 : power));
  return result;
}

Point Coupling::product_terms(const Point& v) const {
  Point sums(space_);
  norms().sum_terms(v.of(leader_), v.of(follower()), sums.of(leader_), sums.of(follower()));
  scale(sums.all(), std::abs(factor_));
  return sums;
}

Coupling Coupling::shared() const { return Coupling(share(kernel_->matrix()), leader_, factor_); }

Coupling Coupling::scaled(const Point& d) const {
  return Coupling(scaled_copy(kernel_->matrix(), factor_, d.of(leader_), d.of(follower())),
                  leader_);
}

Coupling Coupling::moved(const PerPlayer<Redistribution>& moves) const {
  return Coupling(moves[leader_].matrix(kernel_->matrix(), moves[follower()]), leader_, factor_);
}

void Coupling::describe(Checksum& checksum) const {
  checksum.add("factor", factor_);
  checksum.add("rows", sign_of(leader_));
  add_entries(checksum, kernel_->matrix());
}

}  // namespace saddle
