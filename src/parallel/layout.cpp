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

Layout Layout::slice(Index first, Index count) const {
  std::vector<Index> starts = starts_;
  for (Index& start : starts) start = std::clamp<Index>(start - first, 0, count);
  return {comm_, std::move(starts)};
}

Layout::MpiRanges Layout::mpi_ranges() const {
  MpiRanges ranges;
  for (int rank = 0; rank < comm_.size(); ++rank) {
    ranges.counts.push_back(static_cast<int>(starts_[rank + 1] - starts_[rank]));
    ranges.starts.push_back(static_cast<int>(starts_[rank]));
  }
  return ranges;
}

std::vector<double> reshare(std::span<const double> values, const Layout& layout) {
  const Comm& comm = layout.comm();
  const Index first = comm.offset(std::ssize(values));
  const auto clamped = [&](int rank) {
    return std::clamp(layout.start_of(rank), first, first + std::ssize(values));
  };
  std::vector<int> counts(comm.size());
  for (int rank = 0; rank < comm.size(); ++rank)
    counts[rank] = static_cast<int>(clamped(rank + 1) - clamped(rank));
  return comm.exchange(values, counts);
}

}  // namespace saddle
