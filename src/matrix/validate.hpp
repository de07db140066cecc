#pragma once

#include <string_view>
#include <vector>

#include "parallel/petsc.hpp"

namespace saddle {

// Checks on what a caller hands over. Each is collective, and throws InputError naming `name`.

/// Refuses a matrix that is null, unassembled or not finite.
void require_matrix(Mat matrix, std::string_view name);

/// Also refuses one that is not split like `layout` both ways.
void require_square_matrix(Mat matrix, const Layout& layout, std::string_view name);
/// Also refuses one that is not symmetric.
void require_symmetric_matrix(Mat matrix, const Layout& layout, std::string_view name);

/// This rank's entries of a vector that must be split like `layout`. Null gives `absent`
/// throughout.
std::vector<double> checked_values(Vec vector, const Layout& layout, std::string_view name,
                                   double absent = 0, bool allow_infinite = false);

void require_at_least(double value, double least, std::string_view name);
void require_positive(double value, std::string_view name);

}  // namespace saddle
