#include "blocks/graph_distances.hpp"

#include <cmath>
#include <tuple>

#include "linalg/vectors.hpp"

namespace saddle {

/// The nodes of the next level, here and on other ranks.
class GraphDistances::Frontier {
 public:
  explicit Frontier(const GraphDistances& graph)
      : graph_(graph), is_reached_(graph.nodes(), 0), outboxes_(graph.comm_.size()) {
    for (std::size_t k = 0; k < is_sent_.size(); ++k)
      is_sent_[k].resize(graph.edges_[k].rows.ghost_columns.size(), 0);
  }

  bool has_reached(std::size_t node) const { return is_reached_[node] != 0; }

  void reach(std::size_t node) {
    if (std::exchange(is_reached_[node], 1) == 0) next_.push_back(node);
  }

  void reach_neighbours(std::size_t node) {
    for (const Edges& edges : graph_.edges_of(node)) {
      const std::size_t offset = edges.leads_to_first ? 0 : graph_.first_size_;
      edges.rows.for_each_in_row(
          graph_.row_of(node), [&](PetscInt j, double) { reach(offset + j); },
          [&](PetscInt j, double) { send(edges, j); });
    }
  }

  /// Collective.
  std::vector<std::size_t> take() {
    if (graph_.comm_.size() > 1) {
      for (const Index code : graph_.comm_.deliver(outboxes_))
        reach(code >= 0 ? code : graph_.first_size_ + (-1 - code));
    }
    return std::exchange(next_, {});
  }

 private:
  // The code is the owner's index in the first field, or -1 minus that in the second.
  void send(const Edges& edges, PetscInt ghost) {
    std::vector<char>& is_sent = is_sent_[&edges - graph_.edges_.data()];
    if (outboxes_.size() == 1 || std::exchange(is_sent[ghost], 1) != 0) return;
    const Index column = edges.rows.ghost_columns[ghost];
    const int owner = edges.columns.owner(column);
    const Index index = column - edges.columns.start_of(owner);
    outboxes_[owner].push_back(edges.leads_to_first ? index : -1 - index);
  }

  const GraphDistances& graph_;
  std::vector<char> is_reached_;
  std::array<std::vector<char>, 3> is_sent_;
  std::vector<std::vector<Index>> outboxes_;
  std::vector<std::size_t> next_;
};

GraphDistances::GraphDistances(const Blocks& blocks, bool is_local)
    : comm_(is_local ? Comm(MPI_COMM_SELF) : comm_of(blocks.A)),
      edges_{{{sparse_view(blocks.A), column_layout(blocks.A), true},
              {sparse_view(blocks.upper), column_layout(blocks.upper), false},
              {sparse_view(blocks.lower), column_layout(blocks.lower), true}}},
      first_size_(edges_.front().rows.rows),
      second_size_(edges_.back().rows.rows),
      all_nodes_(comm_.sum(static_cast<double>(nodes()))) {
  // A constraint on a mean ties distant nodes together, and would hide the mesh.
  constexpr double hub_ratio = 30;
  double entries = 0;
  for (std::size_t node = 0; node < nodes(); ++node) entries += static_cast<double>(degree(node));
  hub_degree_ = hub_ratio * relative(comm_.sum(entries), all_nodes_);
}

std::span<const GraphDistances::Edges> GraphDistances::edges_of(std::size_t node) const {
  return node < first_size_ ? std::span(edges_).first(2) : std::span(edges_).subspan(2);
}

std::size_t GraphDistances::degree(std::size_t node) const {
  std::size_t count = 0;
  for (const Edges& edges : edges_of(node)) count += edges.rows.row_length(row_of(node));
  return count;
}

bool GraphDistances::plant_seed(std::span<const double> scores, Frontier& frontier) const {
  double best = -infinity;
  std::size_t seed = 0;
  for (std::size_t node = 0; node < nodes(); ++node) {
    if (frontier.has_reached(node) || scores[node] <= best) continue;
    const auto entries = static_cast<double>(degree(node));
    if (entries > 1 && entries <= hub_degree_) std::tie(best, seed) = std::pair(scores[node], node);
  }
  const double best_of_all = comm_.max(best);
  if (best_of_all == -infinity) return false;
  if (comm_.min(best == best_of_all ? comm_.rank() : comm_.size()) == comm_.rank())
    frontier.reach(seed);
  return true;
}

GraphDistances::Search GraphDistances::search(std::span<const double> scores) const {
  // Each level is collective, so a chain or a dust of components must not be followed to its end.
  constexpr int most_components = 16;
  const double most_depth = 1000 + 30 * std::sqrt(all_nodes_);
  Search found{std::vector<double>(nodes(), -1)};
  const auto place = [&](const std::vector<std::size_t>& level) {
    for (std::size_t k = 0; k < level.size(); ++k)
      found.distances[level[k]] =
          found.depth + static_cast<double>(k) / static_cast<double>(level.size());
  };
  Frontier frontier(*this);
  for (int component = 0; component < most_components && plant_seed(scores, frontier);
       ++component) {
    while (found.depth < most_depth) {
      const std::vector<std::size_t> level = frontier.take();
      const double width = comm_.sum(static_cast<double>(level.size()));
      if (width == 0) break;
      found.widest_level = std::max(found.widest_level, width / all_nodes_);
      place(level);
      ++found.depth;
      for (const std::size_t node : level) {
        if (static_cast<double>(degree(node)) <= hub_degree_) frontier.reach_neighbours(node);
      }
    }
  }
  std::vector<std::size_t> rest;
  for (std::size_t node = 0; node < nodes(); ++node) {
    if (found.distances[node] < 0) rest.push_back(node);
  }
  place(rest);
  return found;
}

}  // namespace saddle
