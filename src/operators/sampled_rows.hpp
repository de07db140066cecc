#pragma once

#include <functional>

#include "operators/affine_operator.hpp"

namespace saddle {

/// An f that sums one term for each row of a matrix. Row i's term depends on the row player's entry
/// u_i, and on the row's product with the other player's vector.
struct RowTerms {
  const Curvature& column_curvature;
  /// Entry i of the row player's F.
  std::function<double(std::size_t i, double product, double u)> own_gradient;
  /// The multiple of row i that the column player's F holds.
  std::function<double(std::size_t i, double product, double u)> row_weight;
};

/// Collective. An unbiased estimate of `exact`, from rows of the matrix of `data`, drawn without
/// replacement.
std::unique_ptr<Operator> sample_rows(Operator& exact, AffineOperator& data, RowTerms terms,
                                      const Sampling& sampling);

}  // namespace saddle
