#pragma once

#include "factor/elimination.hpp"

namespace saddle {

/// The columns of a factor in runs that share their rows, so that each is one dense panel, and the
/// split of those panels over the ranks.
///
/// Each small subtree belongs to one rank. The panels above them are shared: all ranks hold them,
/// and take turns in applying them to later ones.
struct Supernodes {
  static constexpr std::size_t widest = 128;

  struct Node {
    std::size_t first;  ///< Its first column.
    std::size_t width;
    int owner = 0;  ///< The rank that applies it to later panels.
    bool is_shared = false;
  };

  Supernodes(const Elimination& plan, const Comm& comm);

  std::vector<Node> nodes;
  IndexLists rows;  ///< Of each node, ascending from its first column.
  std::vector<std::size_t> node_of_column;
  /// False where messages would cost more than they save. Each rank then owns all the nodes.
  bool is_split = false;
};

}  // namespace saddle
