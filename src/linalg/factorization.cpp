#include "linalg/factorization.hpp"

#include "linalg/local_matrix.hpp"
#include "parallel/profile.hpp"

namespace saddle {

std::unique_ptr<Factorization> Factorization::analyse(Mat matrix, Pivoting pivoting) {
  const LoggedEvent event(Event::Factor);
  const auto unknowns = static_cast<double>(row_layout(matrix).size());
  const bool is_small = stored_entries(matrix) * comm_of(matrix).size() <= 2e7;
  if (unknowns == 0) return nullptr;
  if (is_small && pivoting == Pivoting::Off) {
    if (auto engine = analyse_simplicial(matrix, 4000 * unknowns)) return engine;
  }
  if (auto engine = analyse_with_mumps(matrix, pivoting)) return engine;
  return is_small ? analyse_simplicial(matrix, 1e10) : nullptr;
}

bool has_factored(const Comm& comm, Mat factors) {
  MatFactorError error = MAT_FACTOR_NOERROR;
  check(MatFactorGetError(factors, &error));
  check(MatFactorClearError(factors));
  return comm.all(error == MAT_FACTOR_NOERROR);
}

}  // namespace saddle
