#pragma once

#include "kinds/model.hpp"
#include "saddle/solve.hpp"

namespace saddle {

/// Collective. A ray along which the objective improves for ever makes a problem unbounded only if
/// it has a feasible point. This solves for one, within the limits of `stop`.
Result seek_feasible_point(Model& model, Stopping stop,
                           std::function<bool(const Progress&)> stop_when = {});

}  // namespace saddle
