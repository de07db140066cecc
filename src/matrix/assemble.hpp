#pragma once

#include <vector>

#include "matrix/entries.hpp"

namespace saddle {

// All of these are collective, and free the entries as they go.

/// An AIJ matrix.
Matrix assemble_sparse(Entries entries, const Layout& rows, const Layout& columns);

/// A dense matrix if at least half of the entries are nonzero, and otherwise an AIJ matrix.
Matrix assemble(Entries entries, const Layout& rows, const Layout& columns);

/// The same, with both layouts balanced by nonzeros.
Matrix assemble(Entries entries);

/// This rank's part of the first column.
std::vector<double> assemble_vector(Entries entries, const Layout& layout);

/// The transpose, as an AIJ matrix.
Matrix transposed(Mat matrix);

Matrix diagonal_matrix(const Layout& layout, std::span<const double> diagonal);

}  // namespace saddle
