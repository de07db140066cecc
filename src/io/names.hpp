#pragma once

#include <string>
#include <vector>

#include "parallel/comm.hpp"

namespace saddle {

/// Where these name a matrix's rows or columns, each rank holds a consecutive run of them, in rank
/// order. A run may be empty, or the whole.
using Names = std::vector<std::string>;

/// Collective. Gives each rank an even run of all ranks' names. `place_of` numbers this rank's.
Names spread_names(const Comm& comm, Names names, FunctionRef<Index(std::size_t)> place_of);

/// The same for names that are in order already.
Names spread_names(const Comm& comm, Names names);

}  // namespace saddle
