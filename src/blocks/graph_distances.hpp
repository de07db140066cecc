#pragma once

#include <array>

#include "blocks/blocks.hpp"
#include "matrix/local_matrix.hpp"

namespace saddle {

/// Breadth-first searches through the entries of A, upper and lower. A *node* is one of this rank's
/// unknowns, those of the first field first.
class GraphDistances {
 public:
  /// Collective. With `is_local`, each rank searches its own part, and ignores the others.
  GraphDistances(const Blocks& blocks, bool is_local);

  std::size_t nodes() const { return first_size_ + second_size_; }
  std::size_t degree(std::size_t node) const;

  struct Search {
    /// The fraction tells the order within a level, so sorting by these gives Cuthill and McKee's
    /// order. Each further component continues the count.
    std::vector<double> distances;
    double depth = 0;
    double widest_level = 0;  ///< Its share of the nodes.
  };

  /// Collective. Each component is searched from its node with the highest score.
  Search search(std::span<const double> scores) const;

 private:
  struct Edges {
    SparseView rows;
    Layout columns;
    bool leads_to_first;
  };
  class Frontier;

  std::span<const Edges> edges_of(std::size_t node) const;
  std::size_t row_of(std::size_t node) const {
    return node < first_size_ ? node : node - first_size_;
  }
  bool plant_seed(std::span<const double> scores, Frontier& frontier) const;

  Comm comm_;
  std::array<Edges, 3> edges_;
  std::size_t first_size_;
  std::size_t second_size_;
  double all_nodes_;
  double hub_degree_;
};

}  // namespace saddle
