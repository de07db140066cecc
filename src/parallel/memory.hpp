#pragma once

#include <cstddef>
#include <vector>

namespace saddle {

/// The most memory that this process has held, in bytes.
double peak_memory();

/// The most that it can get: the least of the node's memory, its control group's limit (which is
/// how Slurm enforces --mem) and its address-space limit.
double memory_limit();

/// Gives freed memory back to the system, which the allocator would otherwise keep resident.
void release_freed_memory();

/// Asks for large pages under untouched memory. They spare scattered reads most of their TLB
/// misses, and a first touch most of its page faults.
void advise_huge_pages(void* memory, std::size_t bytes);

template <class T>
void reserve_in_huge_pages(std::vector<T>& values, std::size_t count) {
  values.reserve(count);
  advise_huge_pages(values.data(), count * sizeof(T));
}

}  // namespace saddle
