#include "linalg/factorization.hpp"

#include "linalg/local_matrix.hpp"
#include "parallel/profile.hpp"

namespace saddle {

std::unique_ptr<Factorization> Factorization::analyse(Mat matrix, Pivoting pivoting) {
  const LoggedEvent event(Event::Factor);
  const auto unknowns = static_cast<double>(row_layout(matrix).size());
  const bool is_small = stored_entries(matrix) * comm_of(matrix).size() <= 2e7;
  if (unknowns == 0) return nullptr;
  std::optional<FactorSize> size;
  auto simple = is_small ? analyse_simplicial(matrix, size) : nullptr;
  if (is_small && !simple) return nullptr;
  auto frontal = analyse_with_mumps(matrix, pivoting, size);
  if (!frontal || !simple) return frontal ? std::move(frontal) : std::move(simple);
  const auto total = [](const Cost& cost) { return cost.factor + 3 * cost.solve; };
  const bool is_simple_better =
      pivoting == Pivoting::Off && total(simple->cost()) < total(frontal->cost());
  return is_simple_better ? std::move(simple) : std::move(frontal);
}

bool has_factored(const Comm& comm, Mat factors) {
  MatFactorError error = MAT_FACTOR_NOERROR;
  check(MatFactorGetError(factors, &error));
  check(MatFactorClearError(factors));
  return comm.all(error == MAT_FACTOR_NOERROR);
}

}  // namespace saddle
