#pragma once

#include "parallel/comm.hpp"
#include "saddle/solve.hpp"

namespace saddle {

/// Collective. Throws InputError on all ranks if an option that steers the run differs between
/// them, since they would then wait for each other for ever.
void require_same_options(const Comm& comm, const Options& options);

}  // namespace saddle
