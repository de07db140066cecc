#pragma once

#include <functional>

#include "parallel/petsc.hpp"

namespace saddle {

using VectorMap = std::function<void(std::span<const double> in, std::span<double> out)>;

/// Collective. A square Mat whose product is the map, which must outlive it.
Matrix shell_matrix(const Layout& layout, VectorMap& multiply, bool is_symmetric);

}  // namespace saddle
