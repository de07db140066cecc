#pragma once

#include <vector>

#include "parallel/comm.hpp"

namespace saddle {

/// How the indices 0..size-1 are split into one consecutive range a rank. A range may be empty.
class Layout {
 public:
  /// Rank r owns starts[r]..starts[r+1]-1.
  Layout(Comm comm, std::vector<Index> starts) : comm_(comm), starts_(std::move(starts)) {}

  static Layout even(Comm comm, Index size);
  /// Collective.
  static Layout from_local_size(Comm comm, std::size_t local_size);

  const Comm& comm() const { return comm_; }
  Index size() const { return starts_.back(); }
  Index begin() const { return starts_[comm_.rank()]; }
  Index end() const { return starts_[comm_.rank() + 1]; }
  Index start_of(int rank) const { return starts_[rank]; }
  std::size_t local_size() const { return static_cast<std::size_t>(end() - begin()); }
  Index global(std::size_t local) const { return begin() + static_cast<Index>(local); }
  bool owns(Index index) const { return begin() <= index && index < end(); }
  int owner(Index index) const;

  /// The indices first..first+count-1, on the ranks that have them, counted from 0.
  Layout slice(Index first, Index count) const;

  /// Each rank's range, as MPI's gathers and scatters take it.
  struct MpiRanges {
    std::vector<int> counts;
    std::vector<int> starts;
  };
  MpiRanges mpi_ranges() const;

  bool operator==(const Layout& other) const { return starts_ == other.starts_; }

 private:
  Comm comm_;
  std::vector<Index> starts_;
};

/// Collective. This rank's part, under another layout, of a vector whose consecutive parts the
/// ranks hold in any sizes.
std::vector<double> reshare(std::span<const double> values, const Layout& layout);

}  // namespace saddle
