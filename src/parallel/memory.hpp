#pragma once

namespace saddle {

/// The most memory that this process has held, in bytes.
double peak_memory();

/// The most that it can get: the least of the node's memory, its control group's limit (which is
/// how Slurm enforces --mem) and its address-space limit.
double memory_limit();

}  // namespace saddle
