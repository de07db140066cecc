#include "solver/feasibility.hpp"

namespace saddle {

Result seek_feasible_point(Model& model, Stopping stop,
                           std::function<bool(const Progress&)> stop_when) {
  // A loose tolerance is a wish for a rough optimum, not for a rough verdict.
  stop.tolerance = std::min(stop.tolerance, Stopping().tolerance);
  stop.criterion = Criterion::Strict;
  stop.check_every.reset();
  return solve(Problem(model.constraints()), {.stop = stop, .stop_when = std::move(stop_when)});
}

}  // namespace saddle
