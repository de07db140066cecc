#include "factor/symmetric_matrix.hpp"

#include <algorithm>

#include "matrix/local_matrix.hpp"

namespace saddle {

void SymmetricMatrix::gather(const Elimination& plan, std::span<const double> own,
                             std::span<double> whole) const {
  std::ranges::fill(whole, 0);
  for (std::size_t k = 0; k < own.size(); ++k) whole[plan.place[number(k)]] = own[k];
  layout().comm().sum_in_place(whole);
}

std::optional<Entries> AssembledMatrix::pattern() const {
  Entries entries{layout_.comm(), layout_.size(), layout_.size()};
  for_each_nonzero(matrix_, [&](std::size_t i, Index j, double) {
    if (j < layout_.global(i)) entries.add(layout_.global(i), j, 1);
  });
  return entries;
}

void AssembledMatrix::add_share(const Elimination& plan, std::span<double> values) {
  for_each_nonzero(matrix_, [&](std::size_t i, Index j, double value) {
    const Index row = layout_.global(i);
    if (j <= row) values[plan.position(plan.place[row], plan.place[j])] += value;
  });
}

}  // namespace saddle
