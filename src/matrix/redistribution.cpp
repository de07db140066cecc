#include "matrix/redistribution.hpp"

#include <numeric>

namespace saddle {
namespace {

std::vector<PetscInt> arrivals(const Layout& from, std::span<const int> ranks) {
  std::vector<int> counts(from.comm().size(), 0);
  for (const int rank : ranks) ++counts[rank];
  std::vector<int> next(counts.size());
  std::exclusive_scan(counts.begin(), counts.end(), next.begin(), 0);
  std::vector<PetscInt> leaving(ranks.size());
  for (std::size_t i = 0; i < ranks.size(); ++i)
    leaving[next[ranks[i]]++] = static_cast<PetscInt>(from.global(i));
  return from.comm().exchange<PetscInt>(leaving, counts);
}

}  // namespace

Redistribution::Redistribution(const Layout& from, std::span<const int> ranks)
    : from_(from),
      origins_(arrivals(from, ranks)),
      to_(Layout::from_local_size(from.comm(), origins_.size())),
      exchange_(from, origins_) {}

std::vector<double> Redistribution::forward(std::span<const double> values) const {
  std::vector<double> moved(to_.local_size());
  exchange_.fetch(values, moved);
  return moved;
}

std::vector<double> Redistribution::back(std::span<const double> values) const {
  std::vector<double> restored(from_.local_size());
  exchange_.give_back(values, restored, MPI_REPLACE);
  return restored;
}

IndexSet Redistribution::index_set() const {
  IndexSet set;
  check(ISCreateGeneral(to_.comm().handle(), static_cast<PetscInt>(origins_.size()),
                        origins_.data(), PETSC_COPY_VALUES, set.put()));
  return set;
}

Matrix Redistribution::matrix(Mat original, const Redistribution& columns) const {
  Matrix moved;
  const IndexSet row_set = index_set();
  check(
      MatCreateSubMatrix(original, row_set, columns.index_set(), MAT_INITIAL_MATRIX, moved.put()));
  return moved;
}

}  // namespace saddle
