#pragma once

#include <span>
#include <vector>

#include "matrix/ghosts.hpp"
#include "matrix/local_matrix.hpp"

namespace saddle {

/// Products with single rows of a sparse or dense matrix, which read those rows and no others.
class RowAccess {
 public:
  /// Collective.
  explicit RowAccess(Matrix matrix);

  /// Collective. Sets the v of `dot`.
  void load(std::span<const double> v);
  double dot(std::size_t row) const;

  /// Adds weight * row to the running sum.
  void add(std::size_t row, double weight);
  /// Collective. Moves out this rank's part of all ranks' sums.
  void take_sum(std::span<double> out);

 private:
  /// Calls visit(position, value), with this rank's own columns first and then the ghosts.
  template <class Visit>
  void for_each_in(std::size_t row, const Visit& visit) const;

  Layout columns_;
  bool is_dense_;
  DenseView dense_;
  SparseView sparse_;
  std::vector<PetscInt> ghosts_;
  GhostExchange exchange_;
  std::vector<double> values_;
  std::vector<double> sums_;
  Matrix matrix_;  // keeps the views valid
};

}  // namespace saddle
