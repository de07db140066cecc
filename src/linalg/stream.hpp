#pragma once

#include <cstddef>

namespace saddle {

/// Asks for the cache line 4 KB on. A step works on one page of each array at a time, and the
/// hardware's own prefetcher starts afresh on every page.
inline void prefetch_next_page(const void* address) {
  __builtin_prefetch(static_cast<const char*>(address) + 4096, 0, 2);
}

/// Calls body(k) for k below `count`, with SIMD, and prefetches the `arrays` that it walks through.
template <class Body, class... Arrays>
[[gnu::always_inline]] inline void stream(std::size_t count, const Body& body, Arrays... arrays) {
  constexpr std::size_t burst = 32;
  constexpr std::size_t line = 8;
  std::size_t first = 0;
  for (; first + burst <= count; first += burst) {
    for (std::size_t k = first; k < first + burst; k += line) (prefetch_next_page(arrays + k), ...);
#pragma omp simd
    for (std::size_t k = 0; k < burst; ++k) body(first + k);
  }
  for (; first < count; ++first) body(first);
}

}  // namespace saddle
