// Distances from a few far-apart nodes serve as the mesh's coordinates, which are then bisected
// recursively. That cuts more edges than a graph partitioner, at a small part of its time.

#include "blocks/mesh_order.hpp"

#include <algorithm>
#include <cmath>

#include "blocks/graph_distances.hpp"
#include "linalg/vectors.hpp"
#include "parallel/deadline.hpp"

namespace saddle {
namespace {

using Coordinate = std::vector<double>;

bool is_well_partitioned(const Blocks& blocks) {
  constexpr double most_ghost_share = 0.1;
  constexpr double most_imbalance = 1.25;
  const Comm comm = comm_of(blocks.A);
  return std::ranges::all_of(std::array{blocks.A.get(), blocks.lower.get()}, [&](Mat block) {
    const SparseView view = sparse_view(block);
    double own = 0;
    double ghosts = 0;
    for (std::size_t i = 0; i < view.rows; ++i) {
      own += static_cast<double>(view.row_length(i));
      ghosts += static_cast<double>(view.ghosts_in_row(i));
    }
    const auto [entries, all_ghosts] = comm.sum(std::array{own, ghosts});
    return comm.max(own) <= most_imbalance * entries / comm.size() &&
           all_ghosts <= most_ghost_share * entries;
  });
}

// Unknowns at one point may lie a level apart, and a cut between them would leave slivers.
void smooth(const Blocks& blocks, Coordinate& axis) {
  constexpr int sweeps = 3;
  const std::size_t first_size = row_layout(blocks.A).local_size();
  const std::span<double> first = std::span(axis).first(first_size);
  const std::span<double> second = std::span(axis).subspan(first_size);
  const auto average = [](std::span<double> own, std::initializer_list<RowsWith<1>> neighbours) {
    for (std::size_t i = 0; i < own.size(); ++i) {
      double sum = own[i];
      double count = 1;
      for (const RowsWith<1>& rows : neighbours) {
        rows.for_each_in_row(i, [&](double, double value) {
          sum += value;
          ++count;
        });
      }
      own[i] = sum / count;
    }
  };
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    average(second, {RowsWith(blocks.lower, first)});
    average(first, {RowsWith(blocks.A, first), RowsWith(blocks.upper, second)});
  }
}

/// Nodes are in groups. A group has a range of ranks, and is known by the first.
class Bisection {
 public:
  Bisection(const Comm& comm, const GraphDistances& graph, const std::vector<Coordinate>& axes)
      : comm_(comm), axes_(axes), groups_(graph.nodes(), 0), widths_(comm.size(), 0) {
    constexpr std::size_t vector_work = 4;  // in entries of the matrix
    for (std::size_t node = 0; node < graph.nodes(); ++node)
      weights_.push_back(static_cast<double>(graph.degree(node) + vector_work));
    widths_[0] = comm.size();
  }

  std::vector<int> ranks() && {
    while (std::ranges::max(widths_) > 1) halve_groups();
    return std::move(groups_);
  }

 private:
  struct Cut {
    std::size_t axis = 0;
    double below = 0;
    double above = 0;
    double middle() const { return (below + above) / 2; }
  };

  std::vector<Cut> longest_axes() const {
    std::vector<Cut> cuts(widths_.size());
    for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
      std::vector<double> most(cuts.size(), -infinity);
      std::vector<double> negated_least = most;
      for (std::size_t node = 0; node < groups_.size(); ++node) {
        const int group = groups_[node];
        most[group] = std::max(most[group], axes_[axis][node]);
        negated_least[group] = std::max(negated_least[group], -axes_[axis][node]);
      }
      comm_.max_in_place(most);
      comm_.max_in_place(negated_least);
      for (std::size_t group = 0; group < cuts.size(); ++group) {
        if (most[group] + negated_least[group] > cuts[group].above - cuts[group].below)
          cuts[group] = {axis, -negated_least[group], most[group]};
      }
    }
    return cuts;
  }

  bool is_beyond(const std::vector<Cut>& cuts, std::size_t node) const {
    const Cut& cut = cuts[groups_[node]];
    return axes_[cut.axis][node] > cut.middle();
  }

  void halve_groups() {
    constexpr int refinements = 14;
    std::vector<Cut> cuts = longest_axes();
    for (int step = 0; step < refinements; ++step) {
      std::vector<double> excess(cuts.size(), 0);  // of the weight beyond the cut, over its share
      for (std::size_t node = 0; node < groups_.size(); ++node) {
        const int width = widths_[groups_[node]];
        excess[groups_[node]] +=
            weights_[node] * (is_beyond(cuts, node) ? width / 2 : width / 2 - width);
      }
      comm_.sum_in_place(excess);
      for (std::size_t group = 0; group < cuts.size(); ++group)
        (excess[group] > 0 ? cuts[group].below : cuts[group].above) = cuts[group].middle();
    }
    for (std::size_t node = 0; node < groups_.size(); ++node) {
      if (is_beyond(cuts, node)) groups_[node] += widths_[groups_[node]] / 2;
    }
    for (std::size_t group = widths_.size(); group-- > 0;) {
      const int width = widths_[group];
      if (width < 2) continue;
      widths_[group] = width / 2;
      widths_[group + width / 2] = width - width / 2;
    }
  }

  Comm comm_;
  const std::vector<Coordinate>& axes_;

  std::vector<double> weights_;
  std::vector<int> groups_;
  std::vector<int> widths_;
};

// In three dimensions both go by the cube root. A random graph has most of its nodes in two levels.
bool is_mesh(const GraphDistances::Search& search, double nodes) {
  const double side = std::cbrt(nodes);
  return search.depth >= side / 5 && search.widest_level <= std::min(16 / side, 0.5);
}

std::vector<int> partition(const Blocks& blocks, const GraphDistances& graph,
                           const Coordinate& first) {
  const Comm comm = comm_of(blocks.A);
  std::vector<Coordinate> axes{first};
  // Each search starts as far as can be from the starts before it.
  for (Coordinate nearest = first; axes.size() < (comm.size() == 2 ? 1U : 4U);) {
    Deadline::enforce(comm);
    axes.push_back(graph.search(nearest).distances);
    for (std::size_t node = 0; node < nearest.size(); ++node)
      nearest[node] = std::min(nearest[node], axes.back()[node]);
  }
  for (Coordinate& axis : axes) smooth(blocks, axis);
  return Bisection(comm, graph, axes).ranks();
}

}  // namespace

std::optional<MeshOrder> mesh_order(const Blocks& blocks, bool is_required) {
  const Comm comm = comm_of(blocks.A);
  const bool keeps_ranks = is_well_partitioned(blocks);
  const GraphDistances graph(blocks, keeps_ranks);
  const Coordinate scout = graph.search(Coordinate(graph.nodes(), 0)).distances;
  Deadline::enforce(comm);
  GraphDistances::Search from_rim = graph.search(scout);
  const double nodes = comm.sum(static_cast<double>(graph.nodes()));
  if (!comm.any(is_mesh(from_rim, keeps_ranks ? nodes / comm.size() : nodes)) && !is_required)
    return std::nullopt;
  const Coordinate keys = std::move(from_rim.distances);
  const std::vector<int> ranks =
      keeps_ranks ? std::vector(graph.nodes(), comm.rank()) : partition(blocks, graph, keys);

  PerField<std::vector<Place>> places;
  const std::size_t first_size = row_layout(blocks.A).local_size();
  for (std::size_t node = 0; node < ranks.size(); ++node)
    (node < first_size ? places.first : places.second).push_back({ranks[node], keys[node]});
  return MeshOrder{std::move(places), comm.max(from_rim.depth)};
}

void keep_nodes_together(const Layout& layout, Index block_size, std::vector<Place>& places) {
  std::vector<double> ranks;
  std::vector<double> keys;
  for (const Place& place : places) {
    ranks.push_back(place.rank);
    keys.push_back(place.key);
  }
  std::ranges::fill(places, Place{0, infinity});
  std::vector<PetscInt> partners(places.size());
  for (Index component = 0; component < block_size; ++component) {
    for (std::size_t i = 0; i < places.size(); ++i)
      partners[i] = static_cast<PetscInt>(layout.global(i) / block_size * block_size + component);
    const std::vector<double> their_ranks = look_up(layout, ranks, partners);
    const std::vector<double> their_keys = look_up(layout, keys, partners);
    for (std::size_t i = 0; i < places.size(); ++i) {
      if (their_keys[i] < places[i].key)
        places[i] = {static_cast<int>(their_ranks[i]), their_keys[i]};
    }
  }
}

}  // namespace saddle
