#pragma once

#include <optional>

#include "parallel/comm.hpp"

namespace saddle::cli {

bool is_in_slurm_job();

/// Collective. The seconds until Slurm ends this job. Empty outside a job, or if it has no limit.
std::optional<double> slurm_seconds_left(const Comm& comm);

}  // namespace saddle::cli
