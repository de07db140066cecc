#pragma once

#include <filesystem>

#include "parallel/comm.hpp"

namespace saddle {

/// Collective. The bytes that every rank can count on: its share of its node's memory, or of its
/// control group's limit, which is how Slurm enforces --mem; and at most its address space.
double memory_of_a_rank(const Comm& comm);

/// Collective. Half of that, for work beside the problem itself.
inline double spare_memory(const Comm& comm) { return memory_of_a_rank(comm) / 2; }

/// The least limit on this process's control groups, of version 1 or 2, or infinity. `root` holds
/// proc and sys.
double control_group_limit(const std::filesystem::path& root = "/");

}  // namespace saddle
