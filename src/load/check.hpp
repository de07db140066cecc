#pragma once

#include "load/kinds.hpp"
#include "load/summary_json.hpp"

namespace saddle {

/// Collective. Judges the vectors in a result's folder. `start` is the run's, where null is zero.
Verdict check_folder(const Instance& instance, const std::filesystem::path& folder,
                     const StoredClaim& claim, PerPlayer<Vec> start);

}  // namespace saddle
