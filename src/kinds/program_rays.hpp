#pragma once

#include "kinds/program.hpp"

namespace saddle {

/// Collective. Measures::test_ray for a program whose matrices show their entries.
std::optional<Proof> prove_by_ray(ProgramModel& program, Conditions& conditions,
                                  const Point& direction, double slack);

}  // namespace saddle
