#include "parallel/random.hpp"

#include <Random123/philox.h>

#include <bit>
#include <cmath>
#include <numbers>

namespace saddle {
namespace {

std::array<std::uint64_t, 2> philox(std::uint64_t key, std::uint64_t i, std::uint64_t j) {
  const auto words = r123::Philox2x64()({{i, j}}, {{key}});
  return {words[0], words[1]};
}

double to_unit_interval(std::uint64_t word) {
  return (static_cast<double>(word >> 12U) + 0.5) * 0x1p-52;
}

}  // namespace

RandomStream::RandomStream(std::uint64_t seed, std::uint64_t stream)
    : key_(philox(seed, stream, 0)[0]) {}

std::array<std::uint64_t, 2> RandomStream::bits(Index i, Index j) const {
  return philox(key_, static_cast<std::uint64_t>(i), static_cast<std::uint64_t>(j));
}

double RandomStream::uniform(Index i, Index j) const { return to_unit_interval(bits(i, j)[0]); }

double RandomStream::normal(Index i, Index j) const {
  const auto [radius, angle] = bits(i, j);  // Box-Muller
  return std::sqrt(-2 * std::log(to_unit_interval(radius))) *
         std::cos(2 * std::numbers::pi * to_unit_interval(angle));
}

Index RandomStream::below(Index bound, Index i, Index j) const {
  return static_cast<Index>(bits(i, j)[0] % static_cast<std::uint64_t>(bound));
}

// A Feistel network permutes the next power of four; repeating it until the value falls below
// `size` restricts it to a permutation of 0..size-1.
Index RandomStream::permuted(Index size, Index i, Index j) const {
  constexpr int rounds = 3;
  const auto half = static_cast<int>(std::bit_width(static_cast<std::uint64_t>(size)) + 1) / 2;
  const Index mask = (Index{1} << half) - 1;
  do {
    for (int round = 0; round < rounds; ++round) {
      const Index low = i & mask;
      const auto noise = static_cast<Index>(bits(low, j * rounds + round)[0] >> 1U);
      i = (low << half) | (((i >> half) ^ noise) & mask);
    }
  } while (i >= size);
  return i;
}

}  // namespace saddle
