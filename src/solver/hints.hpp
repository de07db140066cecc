#pragma once

#include "linalg/state.hpp"
#include "operators/operator.hpp"

namespace saddle {

// A block's hints change how its next prox rounds, so a run that is to repeat exactly controls
// them.

/// Clears what an earlier solve has left.
void forget_hints(const Operator& op);

void declare_hints(const Operator& op, State& state);

/// Runs `work` so that it leaves no trace. Otherwise, where a check falls would change the steps.
void keeping_hints(const Operator& op, FunctionRef<void()> work);

}  // namespace saddle
