// MUMPS, the multifrontal solver of Amestoy, Duff, L'Excellent and Koster, through PETSc.

#include <exception>
#include <string>

#include "factor/factorization.hpp"
#include "parallel/activity.hpp"
#include "parallel/memory_limit.hpp"
#include "parallel/profile.hpp"

namespace saddle {

#ifdef PETSC_HAVE_MUMPS
namespace {

// MUMPS's numbers for its controls and statistics.
enum Control {
  Matching = 6,
  Ordering = 7,
  Scaling = 8,
  SymmetricStrategy = 12,
  SequentialRoot = 13,
  SparePercent = 14
};
enum Statistic { NegativePivots = 12, FactorEntries = 20 };
constexpr PetscInt pivot_threshold = 1;
constexpr int minimum_degree_with_dense_rows = 6;

/// Whether PETSc's last step on these factors succeeded on all ranks. It clears their error.
bool has_factored(const Comm& comm, Mat factors) {
  MatFactorError error = MAT_FACTOR_NOERROR;
  check(MatFactorGetError(factors, &error));
  check(MatFactorClearError(factors));
  return comm.all(error == MAT_FACTOR_NOERROR);
}

class Mumps final : public Factorization {
 public:
  Mumps(Mat matrix, Pivoting pivoting, std::optional<FactorSize> size)
      : matrix_(matrix),
        layout_(row_layout(matrix)),
        pivoting_(pivoting),
        right_side_(layout_),
        solution_(layout_) {
    // These make the ordering quick, and a function of the pattern alone.
    set_default(Ordering, minimum_degree_with_dense_rows);
    set_default(Matching, 0);
    set_default(SymmetricStrategy, 1);
    set_default(SequentialRoot, 1);
    check(MatFactorInfoInitialize(&info_));
    if (size) {
      size_ = *size;
      return;
    }
    analyse();
    if (!has_factored(layout_.comm(), factors_)) return;
    size_.entries = statistic(FactorEntries);
    check(MatMumpsGetRinfog(factors_, 1, &size_.flops));
  }

  Mumps(const Mumps&) = delete;
  Mumps& operator=(const Mumps&) = delete;

  // MUMPS communicates when it is destroyed, which would hang if only this rank has failed.
  ~Mumps() override {
    if (std::uncaught_exceptions() > 0) factors_.release();
  }

  // Beside the factors, MUMPS holds fronts and workspace of about twice their size.
  bool is_usable() const {
    return 24 * size_.entries / layout_.comm().size() < spare_memory(layout_.comm());
  }

  // Dense fronts do about 20 flops in the time of one sparse entry.
  FactorCost cost() const override {
    const auto unknowns = static_cast<double>(layout_.size());
    return {size_.flops / 20 + 10 * size_.entries + 2000 * unknowns,
            2 * size_.entries + 1000 * unknowns};
  }

  bool can_stop_early() const override { return false; }

  bool factor() override {
    const LoggedEvent event(Event::Factor);
    const Activity activity("factoring");
    while (true) {
      if (factors_ == nullptr || has_failed_) analyse();  // PETSc skips all after a failure
      check(MatMumpsSetIcntl(factors_, SparePercent, spare_percent_));
      check(is_symmetric() ? MatCholeskyFactorNumeric(factors_, matrix_, &info_)
                           : MatLUFactorNumeric(factors_, matrix_, &info_));
      has_failed_ = !has_factored(layout_.comm(), factors_);
      // Pivoting, and the ranks' sharing of fronts, can need more room than the analysis foresaw.
      const bool may_lack_room = pivoting_ != Pivoting::Off || lacks_workspace();
      if (!has_failed_ || !may_lack_room || spare_percent_ > 1000) return !has_failed_;
      spare_percent_ *= 5;
    }
  }

  double negative_pivots() const override { return statistic(NegativePivots); }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    check(MatSolve(factors_, right_side_.of(right_side), solution_.of(solution)));
  }

 private:
  static constexpr const char* prefix = "saddle_factor_";

  bool is_symmetric() const { return pivoting_ != Pivoting::Unsymmetric; }

  bool lacks_workspace() const {
    PetscInt error = 0;
    check(MatMumpsGetInfog(factors_, 1, &error));
    return error == -8 || error == -9 || error == -17 || error == -20;
  }

  void analyse() {
    if (is_symmetric()) check(MatSetOption(matrix_, MAT_SYMMETRIC, PETSC_TRUE));
    check(MatGetFactor(matrix_, MATSOLVERMUMPS,
                       is_symmetric() ? MAT_FACTOR_CHOLESKY : MAT_FACTOR_LU, factors_.put()));
    check(MatSetOptionsPrefix(factors_, prefix));
    check(is_symmetric() ? MatCholeskyFactorSymbolic(factors_, matrix_, nullptr, &info_)
                         : MatLUFactorSymbolic(factors_, matrix_, nullptr, nullptr, &info_));
    check(MatMumpsSetCntl(factors_, pivot_threshold, pivoting_ == Pivoting::Off ? 0 : 1e-4));
    if (pivoting_ == Pivoting::Off) check(MatMumpsSetIcntl(factors_, Scaling, 0));
  }

  // Before the analysis, PETSc 3.18 heeds its options but not MatMumpsSetIcntl.
  static void set_default(Control control, int value) {
    const std::string name = "mat_mumps_icntl_" + std::to_string(control);
    if (has_petsc_option(prefix, ("-" + name).c_str())) return;
    check(PetscOptionsSetValue(nullptr, (std::string("-") + prefix + name).c_str(),
                               std::to_string(value).c_str()));
  }

  double statistic(Statistic which) const {
    PetscInt value = 0;
    check(MatMumpsGetInfog(factors_, which, &value));
    // MUMPS gives large counts as negative millions.
    return value < 0 ? -1e6 * static_cast<double>(value) : static_cast<double>(value);
  }

  Mat matrix_;
  Layout layout_;
  Pivoting pivoting_;
  FactorSize size_{1e300, 1e300};  // until an analysis succeeds
  bool has_failed_ = false;
  PetscInt spare_percent_ = 60;
  Matrix factors_;
  MatFactorInfo info_{};
  VectorView right_side_;
  VectorView solution_;
};

}  // namespace

std::unique_ptr<Factorization> analyse_with_mumps(Mat matrix, Factorization::Pivoting pivoting,
                                                  std::optional<FactorSize> size) {
  auto engine = std::make_unique<Mumps>(matrix, pivoting, size);
  return engine->is_usable() ? std::move(engine) : nullptr;
}
#else
std::unique_ptr<Factorization> analyse_with_mumps(Mat /*matrix*/,
                                                  Factorization::Pivoting /*pivoting*/,
                                                  std::optional<FactorSize> /*size*/) {
  return nullptr;
}
#endif

}  // namespace saddle
