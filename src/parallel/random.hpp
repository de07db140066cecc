#pragma once

#include <array>
#include <cstdint>

#include "parallel/comm.hpp"

namespace saddle {

/// Counter-based random numbers (Philox). A draw depends only on the seed, the stream and its
/// position (i, j), so it is the same whichever rank makes it.
class RandomStream {
 public:
  RandomStream(std::uint64_t seed, std::uint64_t stream);

  /// Uniform in (0, 1).
  double uniform(Index i, Index j = 0) const;
  /// Uniform in (-1, 1).
  double symmetric(Index i, Index j = 0) const { return 2 * uniform(i, j) - 1; }
  double normal(Index i, Index j = 0) const;
  /// Uniform in 0..bound-1.
  Index below(Index bound, Index i, Index j = 0) const;
  /// Where `i` goes under the j-th random permutation of 0..size-1.
  Index permuted(Index size, Index i, Index j = 0) const;

 private:
  std::array<std::uint64_t, 2> bits(Index i, Index j) const;

  std::uint64_t key_;
};

}  // namespace saddle
