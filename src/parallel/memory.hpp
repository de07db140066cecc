#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace saddle {

/// The most memory that this process has held, in bytes.
double peak_memory();

/// Gives freed memory back to the system, which the allocator would otherwise keep resident.
void release_freed_memory();

/// Asks for large pages under untouched memory. They spare scattered reads most of their TLB
/// misses, and a first touch most of its page faults.
void advise_huge_pages(void* memory, std::size_t bytes);

/// For long vectors that a step streams through.
template <class T>
struct HugePageAllocator {
  using value_type = T;

  HugePageAllocator() = default;
  template <class Other>
  explicit HugePageAllocator(const HugePageAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) {
    T* memory = std::allocator<T>().allocate(count);
    advise_huge_pages(memory, count * sizeof(T));
    return memory;
  }
  void deallocate(T* memory, std::size_t count) { std::allocator<T>().deallocate(memory, count); }
  bool operator==(const HugePageAllocator&) const = default;
};

template <class T>
using LongVector = std::vector<T, HugePageAllocator<T>>;

}  // namespace saddle
