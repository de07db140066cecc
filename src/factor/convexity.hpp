#pragma once

#include "matrix/curvature.hpp"

namespace saddle {

enum class Convexity {
  Semidefinite,
  ButForRounding,  ///< It has a negative eigenvalue that the last digits of its entries can
                   ///< explain.
  Indefinite,
};

/// Collective. The answer is exact where the matrix is cheap to factor. On a larger one it can miss
/// an eigenvalue just below zero.
Convexity convexity_of(const Curvature& curvature, const Layout& layout);

}  // namespace saddle
