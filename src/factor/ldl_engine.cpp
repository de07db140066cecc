// Saddle's own supernodal LDL^T as a Factorization. Every rank holds the matrix's values.

#include <algorithm>

#include "factor/factorization.hpp"
#include "factor/ldl.hpp"
#include "parallel/activity.hpp"
#include "parallel/deadline.hpp"

namespace saddle {
namespace {

class LdlEngine final : public Factorization {
 public:
  LdlEngine(SymmetricMatrix& matrix, Elimination plan)
      : matrix_(matrix), comm_(matrix.layout().comm()), plan_(std::move(plan)) {}

  FactorCost cost() const override { return plan_.cost(); }
  bool can_stop_early() const override { return true; }

  bool factor() override {
    if (!Deadline::allows(comm_)) return false;
    const Activity activity("factoring");
    if (!ldl_) allocate();
    std::ranges::fill(values_, 0);
    matrix_.add_share(plan_, values_);
    if (!Deadline::allows(comm_)) return false;  // and the values may be unfinished
    comm_.sum_in_place(values_);
    return ldl_->factor(values_, signs_);
  }

  double negative_pivots() const override { return ldl_->negative_pivots(); }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    matrix_.gather(plan_, right_side, whole_);
    ldl_->solve(whole_);
    for (std::size_t k = 0; k < solution.size(); ++k)
      solution[k] = whole_[plan_.place[matrix_.number(k)]];
  }

 private:
  // Many an analysis is never followed by a factoring.
  void allocate() {
    ldl_ = std::make_unique<Ldl>(plan_, comm_);
    comm_.agree([&] { values_.resize(plan_.pattern.indices.size()); });
    whole_.resize(plan_.size());
    if (const auto signs = matrix_.pivot_signs()) {
      signs_.resize(plan_.size());
      matrix_.gather(plan_, *signs, signs_);
    }
  }

  SymmetricMatrix& matrix_;
  Comm comm_;
  Elimination plan_;
  std::unique_ptr<Ldl> ldl_;
  LongVector<double> values_;
  std::vector<double> signs_;
  std::vector<double> whole_;
};

}  // namespace

std::unique_ptr<Factorization> analyse_with_ldl(SymmetricMatrix& matrix, Elimination plan) {
  return std::make_unique<LdlEngine>(matrix, std::move(plan));
}

}  // namespace saddle
