#pragma once

#include "judge/balance.hpp"

namespace saddle {

/// Collective. Measures::tidy for a problem that Balance judges. It proposes only a point whose
/// every entry passes.
std::optional<Point> tidy_entries(Conditions& conditions, Point z, double tolerance, Sizing sizing);

}  // namespace saddle
