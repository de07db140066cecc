#include "parallel/layout.hpp"

#include <algorithm>
#include <numeric>

namespace saddle {

Layout Layout::even(Comm comm, Index size) {
  std::vector<Index> starts(comm.size() + 1);
  for (int rank = 0; rank <= comm.size(); ++rank) {
    starts[rank] = size / comm.size() * rank + std::min<Index>(rank, size % comm.size());
  }
  return {comm, std::move(starts)};
}

Layout Layout::from_local_size(Comm comm, std::size_t local_size) {
  const auto mine = static_cast<Index>(local_size);
  std::vector<Index> starts(comm.size() + 1, 0);
  MPI_Allgather(&mine, 1, MPI_INT64_T, &starts[1], 1, MPI_INT64_T, comm.handle());
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  return {comm, std::move(starts)};
}

int Layout::owner(Index index) const {
  return static_cast<int>(std::ranges::upper_bound(starts_, index) - starts_.begin()) - 1;
}

}  // namespace saddle
