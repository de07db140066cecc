#include "matrix/coupling.hpp"

#include <cmath>

#include "linalg/vectors.hpp"
#include "matrix/assemble.hpp"

namespace saddle {
namespace {

class TwoSidedKernel final : public Kernel {
 public:
  TwoSidedKernel(Mat matrix, Mat reverse) : Kernel(matrix), reverse_(reverse) {}

  void multiply_transpose(std::span<const double> u, std::span<double> out) override {
    reverse_.multiply(u, out);
  }

 private:
  Kernel reverse_;
};

}  // namespace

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

Coupling::Coupling(Matrix of_x, Matrix of_y) : Coupling(share(of_x)) {
  is_tuned_ = true;
  kernel_ = std::make_unique<TwoSidedKernel>(of_x, of_y);
  followers_own_ = of_y;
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

Point Coupling::measure_lines(Measure measure) const {
  if (!norms_) norms_ = std::make_unique<LineNorms>(kernel_->matrix());
  Point result(space_);
  measure(*norms_, leader_, result);
  if (!is_two_sided()) return result;
  if (!followers_norms_) followers_norms_ = std::make_unique<LineNorms>(followers_own_);
  Point other(space_);
  measure(*followers_norms_, follower(), other);
  std::ranges::copy(other.of(follower()), result.of(follower()).begin());
  return result;
}

Point Coupling::line_norms(Fold fold, const Point& d) const {
  Point result = measure_lines([&](const LineNorms& norms, Player rows, Point& out) {
    norms.measure(fold, d.of(rows), d.of(opponent(rows)), out.of(rows), out.of(opponent(rows)));
  });
  const double power = fold == Fold::SumOfSquares ? 2 : 1;
  scale(result.all(), std::pow(std::abs(factor_), fold == Fold::LargestInverse ? -1 : power));
  return result;
}

Point Coupling::product_terms(const Point& v) const {
  Point sums = measure_lines([&](const LineNorms& norms, Player rows, Point& out) {
    norms.sum_terms(v.of(rows), v.of(opponent(rows)), out.of(rows), out.of(opponent(rows)));
  });
  scale(sums.all(), std::abs(factor_));
  return sums;
}

Matrix Coupling::rows_of(Player player) const {
  if (player == leader_) return share(kernel_->matrix());
  return is_two_sided() ? share(followers_own_) : transposed(kernel_->matrix());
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
  if (is_two_sided()) add_entries(checksum, followers_own_);
}

}  // namespace saddle
