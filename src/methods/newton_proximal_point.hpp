#pragma once

#include "methods/method.hpp"

namespace saddle {

/// Collective. The proximal point method for a nonlinear F without sets.
std::unique_ptr<Method> make_newton_proximal_point(const Setup& setup);

}  // namespace saddle
