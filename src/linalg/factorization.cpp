#include "linalg/factorization.hpp"

#include "linalg/local_matrix.hpp"
#include "parallel/profile.hpp"

namespace saddle {

std::unique_ptr<Factorization> Factorization::analyse(Mat matrix, Pivoting pivoting) {
  const LoggedEvent event(Event::Factor);
  const Layout layout = row_layout(matrix);
  const Comm& comm = layout.comm();
  if (layout.size() == 0) return nullptr;
  if (stored_entries(matrix) * comm.size() > 2e7) return analyse_with_mumps(matrix, pivoting, {});

  Entries pattern{comm, layout.size(), layout.size()};
  for_each_nonzero(matrix, [&](std::size_t i, Index j, double) {
    if (j < layout.global(i)) pattern.add(layout.global(i), j, 1);
  });
  std::optional<Elimination> plan = Elimination::of_pattern(std::move(pattern));
  if (!plan) return nullptr;
  if (pivoting == Pivoting::On) {
    const FactorSize size{plan->entries, plan->flops};
    if (auto frontal = analyse_with_mumps(matrix, pivoting, size)) return frontal;
  }
  return without_pivoting(matrix, std::move(*plan));
}

}  // namespace saddle
