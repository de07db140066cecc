#include <algorithm>

#include "linalg/factorization.hpp"
#include "linalg/local_matrix.hpp"
#include "parallel/profile.hpp"

namespace saddle {
namespace {

#ifdef PETSC_HAVE_SUITESPARSE
constexpr MatOrderingType ordering_type = MATORDERINGAMD;
#else
constexpr MatOrderingType ordering_type = MATORDERINGND;
#endif

/// Counts the factor's entries row by row through the elimination tree, without allocating them.
/// It gives up where even counting would take longer than PDHG's first steps.
std::optional<FactorSize> predict(Mat whole, IS order) {
  const SparseView view = sparse_view(whole);
  const PetscInt* old_index = nullptr;
  check(ISGetIndices(order, &old_index));
  std::vector<std::size_t> new_index(view.rows);
  for (std::size_t i = 0; i < view.rows; ++i) new_index[old_index[i]] = i;

  const std::size_t none = view.rows;
  std::vector<std::size_t> parent(view.rows, none);
  std::vector<std::size_t> visited(view.rows, none);
  std::vector<double> column_length(view.rows, 0);
  const double most_entries = 1e8 + 20 * static_cast<double>(view.own.starts[view.rows]);
  FactorSize size;
  for (std::size_t i = 0; i < view.rows && size.entries <= most_entries; ++i) {
    for (PetscInt k = view.own.starts[old_index[i]]; k < view.own.starts[old_index[i] + 1]; ++k) {
      for (std::size_t j = new_index[view.own.columns[k]]; j < i && visited[j] != i;
           j = parent[j]) {
        visited[j] = i;
        if (parent[j] == none) parent[j] = i;
        size.flops += 2 * ++column_length[j];
        size.entries += 1;
      }
    }
  }
  check(ISRestoreIndices(order, &old_index));
  return size.entries <= most_entries ? std::optional(size) : std::nullopt;
}

class Simplicial final : public Factorization {
 public:
  Simplicial(Mat matrix, std::optional<FactorSize>& size)
      : layout_(row_layout(matrix)),
        whole_right_side_(layout_.size()),
        whole_solution_(layout_.size()),
        right_side_(Layout::even(Comm(PETSC_COMM_SELF), layout_.size())),
        solution_(Layout::even(Comm(PETSC_COMM_SELF), layout_.size())) {
    Mat whole = gathered(matrix);
    IndexSet same_order;
    check(MatGetOrdering(whole, ordering_type, order_.put(), same_order.put()));
    size = predict(whole, order_);
    const auto unknowns = static_cast<double>(layout_.size());
    if (size)
      cost_ = {size->flops / 4 + 20 * size->entries + 30 * unknowns,
               1.5 * size->entries + 10 * unknowns};
    check(MatFactorInfoInitialize(&info_));
    info_.fill = 2;
  }

  Cost cost() const override { return cost_; }

  bool factor(Mat matrix) override {
    const LoggedEvent event(Event::Factor);
    Mat whole = gathered(matrix);
    if (factors_ == nullptr) {
      check(MatSetOption(whole, MAT_SYMMETRIC, PETSC_TRUE));
      check(MatGetFactor(whole, MATSOLVERPETSC, MAT_FACTOR_CHOLESKY, factors_.put()));
      check(MatCholeskyFactorSymbolic(factors_, whole, order_, &info_));
    }
    check(MatCholeskyFactorNumeric(factors_, whole, &info_));
    return has_factored(layout_.comm(), factors_);
  }

  double negative_pivots() const override {
    PetscInt negative = 0;
    check(MatGetInertia(factors_, &negative, nullptr, nullptr));
    return static_cast<double>(negative);
  }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    std::ranges::fill(whole_right_side_, 0);
    std::ranges::copy(right_side, whole_right_side_.begin() + layout_.begin());
    layout_.comm().sum_in_place(whole_right_side_);
    check(MatSolve(factors_, right_side_.of(whole_right_side_), solution_.of(whole_solution_)));
    std::copy_n(whole_solution_.begin() + layout_.begin(), solution.size(), solution.begin());
  }

 private:
  Mat gathered(Mat matrix) {
    if (layout_.comm().size() == 1) return matrix;
    Mat copy = copy_.release();
    check(MatCreateRedundantMatrix(matrix, layout_.comm().size(), PETSC_COMM_SELF,
                                   copy != nullptr ? MAT_REUSE_MATRIX : MAT_INITIAL_MATRIX, &copy));
    return *copy_.put() = copy;
  }

  Layout layout_;
  Matrix copy_;
  IndexSet order_;
  Matrix factors_;
  MatFactorInfo info_{};
  Cost cost_;
  std::vector<double> whole_right_side_;
  std::vector<double> whole_solution_;
  VectorView right_side_;
  VectorView solution_;
};

}  // namespace

std::unique_ptr<Factorization> analyse_simplicial(Mat matrix, std::optional<FactorSize>& size) {
  auto engine = std::make_unique<Simplicial>(matrix, size);
  return size ? std::move(engine) : nullptr;
}

}  // namespace saddle
