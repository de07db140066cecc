#pragma once

#include <cstdint>

namespace saddle::test {

/// Running totals for this process, taken by replacing operator new and MPI's collectives.
struct Counters {
  std::int64_t allocations = 0;
  std::int64_t collectives = 0;
};

Counters& counters();

}  // namespace saddle::test
