#include "linalg/factorization.hpp"

#include <exception>

#include "parallel/memory.hpp"
#include "parallel/profile.hpp"

namespace saddle {
namespace {

#ifdef PETSC_HAVE_MUMPS
constexpr bool has_mumps = true;

void set_control(Mat factors, PetscInt control, PetscInt value) {
  check(MatMumpsSetIcntl(factors, control, value));
}

double statistic(Mat factors, PetscInt which) {
  PetscInt value = 0;
  check(MatMumpsGetInfog(factors, which, &value));
  // MUMPS gives large counts as negative millions.
  return value < 0 ? -1e6 * static_cast<double>(value) : static_cast<double>(value);
}

double predicted_flops(Mat factors) {
  double flops = 0;
  check(MatMumpsGetRinfog(factors, 1, &flops));
  return flops;
}
#else
constexpr bool has_mumps = false;
void set_control(Mat, PetscInt, PetscInt) {}
double statistic(Mat, PetscInt) { return 0; }
double predicted_flops(Mat) { return 0; }
#endif

// MUMPS's numbers for its controls and statistics.
constexpr PetscInt ordering = 7;
constexpr PetscInt approximate_minimum_degree_with_dense_rows = 6;
constexpr PetscInt matching = 6;
constexpr PetscInt symmetric_strategy = 12;
constexpr PetscInt sequential_root = 13;
constexpr PetscInt spare_workspace_percent = 14;
constexpr PetscInt total_megabytes = 17;
constexpr PetscInt factor_entries = 20;

bool succeeded(Mat factors) {
  MatFactorError error = MAT_FACTOR_NOERROR;
  check(MatFactorGetError(factors, &error));
  check(MatFactorClearError(factors));
  return comm_of(factors).all(error == MAT_FACTOR_NOERROR);
}

}  // namespace

bool Factorization::can_analyse(double nonzeros) { return has_mumps && nonzeros <= 2e7; }

Factorization::Factorization(Mat matrix)
    : right_side_(row_layout(matrix)), solution_(row_layout(matrix)) {
  const LoggedEvent event(Event::Factor);
  check(MatSetOption(matrix, MAT_SYMMETRIC, PETSC_TRUE));
  check(MatGetFactor(matrix, MATSOLVERMUMPS, MAT_FACTOR_CHOLESKY, factors_.put()));
  // These make the ordering depend on the pattern alone, and the same on every run.
  set_control(factors_, ordering, approximate_minimum_degree_with_dense_rows);
  set_control(factors_, matching, 0);
  set_control(factors_, symmetric_strategy, 1);
  set_control(factors_, sequential_root, 1);
  set_control(factors_, spare_workspace_percent, 100);
  MatFactorInfo info;
  check(MatFactorInfoInitialize(&info));
  check(MatCholeskyFactorSymbolic(factors_, matrix, nullptr, &info));
  if (!succeeded(factors_)) return;

  // Dense fronts do about ten flops in the time of one sparse entry, and each unknown carries a
  // fixed overhead.
  const auto unknowns = static_cast<double>(row_layout(matrix).size());
  const double entries = statistic(factors_, factor_entries);
  cost_ = predicted_flops(factors_) / 10 + 10 * entries + 500 * unknowns;
  solve_cost_ = 2 * entries + 200 * unknowns;
  fits_memory_ =
      1e6 * statistic(factors_, total_megabytes) < comm_of(matrix).min(memory_limit()) / 2;
}

// MUMPS communicates when it is destroyed, which would hang if only this rank has failed.
Factorization::~Factorization() {
  if (std::uncaught_exceptions() > 0) factors_.release();
}

bool Factorization::factor(Mat matrix) {
  const LoggedEvent event(Event::Factor);
  MatFactorInfo info;
  check(MatFactorInfoInitialize(&info));
  // Pivoting can need more room than the analysis foresaw.
  for (const PetscInt spare : {100, 1000}) {
    set_control(factors_, spare_workspace_percent, spare);
    check(MatCholeskyFactorNumeric(factors_, matrix, &info));
    if (succeeded(factors_)) return true;
  }
  return false;
}

void Factorization::solve(std::span<const double> right_side, std::span<double> solution) const {
  check(MatSolve(factors_, right_side_.of(right_side), solution_.of(solution)));
}

}  // namespace saddle
