#pragma once

#include <optional>

#include "blocks/block_system.hpp"

namespace saddle {

/// In optimal control the Schur complement is  L M^-1 L^T + G,  where L is the state equation's
/// operator, M the states' block of A, and G comes from the controls. That is of fourth order, and
/// beyond multigrid. But it is near  N M^-1 N^T  for every weight of the controls, where
/// N = L + sqrt(G / M) M  is of second order (Pearson and Wathen).
struct StateEquation {
  Matrix N;
  Matrix M;
};

/// Collective. For each unknown of the first field: the row of `lower` whose state it is, or -1.
/// Nothing unless nearly all rows are those of an elliptic operator.
std::optional<std::vector<double>> find_states(const BlockSystem& system);

/// Collective.
StateEquation state_equation(const BlockSystem& system, std::span<const double> states);

}  // namespace saddle
