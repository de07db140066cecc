// A translation costs no energy, so a row's entries sum to 0 within each component. In its own, the
// neighbours balance the diagonal; in another, they cancel among themselves. So clusters of
// unknowns join their strongest neighbour, until all that is left between them cancels.

#include "blocks/components.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "linalg/vectors.hpp"
#include "matrix/ghosts.hpp"

namespace saddle {
namespace {

/// Sums over the entries between two clusters, each relative to its row's diagonal.
struct Link {
  PetscInt to;
  float pull;  ///< Of their negatives.
  float size;  ///< Of their magnitudes.
};

struct Graph {
  std::vector<std::size_t> starts = {0};
  std::vector<Link> links;

  std::size_t size() const { return starts.size() - 1; }
  template <class Visit>
  void for_each_link(std::size_t i, const Visit& visit) const {
    for (std::size_t k = starts[i]; k < starts[i + 1]; ++k) visit(links[k]);
  }
};

/// The first rows and columns of this rank's part of A.
struct Corner {
  CsrView entries;
  std::span<const double> diagonal;

  std::size_t size() const { return diagonal.size(); }
  template <class Visit>
  void for_each_link(std::size_t i, const Visit& visit) const {
    const double unit = 1 / diagonal[i];
    entries.for_each_in_row(i, [&](PetscInt j, double value) {
      const auto pull = static_cast<float>(-value * unit);
      if (static_cast<std::size_t>(j) < size()) visit(Link{j, pull, std::abs(pull)});
    });
  }
};

struct Bulk {
  double members = 1;
  double outside_pull = 0;  ///< Of other ranks' unknowns.
};

struct Clusters {
  std::vector<PetscInt> of;  ///< Each node's.
  Graph graph;
  std::vector<Bulk> bulks;
};

/// Numbers the clusters that result if each node which nobody has joined yet joins its strongest
/// neighbour. The smaller one decides, since a finished component may have only wrong neighbours
/// left.
template <class Nodes>
std::vector<PetscInt> join_neighbours(const Nodes& nodes, std::span<const Bulk> bulks) {
  // Between large clusters it is under 0.05 across components, and at least 0.2 within one.
  constexpr float least_agreement = 0.15F;
  std::vector<PetscInt> clusters(nodes.size(), -1);
  PetscInt count = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (clusters[i] >= 0) continue;
    Link best{static_cast<PetscInt>(i), 0, 0};
    nodes.for_each_link(i, [&](const Link& link) {
      if (link.pull > best.pull && link.pull >= least_agreement * link.size) best = link;
    });
    // A sliver's own component may lie on another rank.
    if (bulks[best.to].members < bulks[i].members || best.pull < bulks[i].outside_pull / 3)
      continue;
    if (clusters[best.to] < 0) clusters[best.to] = count++;
    clusters[i] = clusters[best.to];
  }
  for (PetscInt& own : clusters) own = own < 0 ? count++ : own;
  return clusters;
}

template <class Nodes>
Graph contracted(const Nodes& nodes, const std::vector<PetscInt>& clusters) {
  std::vector<PetscInt> heads(nodes.size(), -1);  // a linked list of each cluster's members
  std::vector<PetscInt> next(nodes.size());
  for (std::size_t i = nodes.size(); i-- > 0;)
    next[i] = std::exchange(heads[clusters[i]], static_cast<PetscInt>(i));
  Graph graph;
  std::vector<std::size_t> ends(nodes.size(), 0);  // one past the latest link to each cluster
  for (std::size_t cluster = 0; cluster < heads.size() && heads[cluster] >= 0; ++cluster) {
    for (PetscInt i = heads[cluster]; i >= 0; i = next[i]) {
      nodes.for_each_link(i, [&](const Link& link) {
        const PetscInt to = clusters[link.to];
        if (to == clusters[i]) return;
        if (ends[to] <= graph.starts.back()) {
          graph.links.push_back({to, 0, 0});
          ends[to] = graph.links.size();
        }
        graph.links[ends[to] - 1].pull += link.pull;
        graph.links[ends[to] - 1].size += link.size;
      });
    }
    graph.starts.push_back(graph.links.size());
  }
  return graph;
}

template <class Nodes>
Clusters joined_once(const Nodes& nodes, std::span<const Bulk> bulks) {
  Clusters joined{join_neighbours(nodes, bulks), {}, {}};
  joined.graph = contracted(nodes, joined.of);
  joined.bulks.resize(joined.graph.size(), {0, 0});
  for (std::size_t i = 0; i < bulks.size(); ++i) {
    joined.bulks[joined.of[i]].members += bulks[i].members;
    joined.bulks[joined.of[i]].outside_pull += bulks[i].outside_pull;
  }
  return joined;
}

template <class Nodes>
Clusters cluster(const Nodes& nodes, std::span<const Bulk> bulks) {
  Clusters found = joined_once(nodes, bulks);
  for (std::size_t before = nodes.size(); found.graph.size() < before;) {
    before = found.graph.size();
    Clusters joined = joined_once(found.graph, found.bulks);
    for (PetscInt& own : found.of) own = joined.of[own];
    found.graph = std::move(joined.graph);
    found.bulks = std::move(joined.bulks);
  }
  return found;
}

bool has_coupled_clusters(const Corner& sample) {
  constexpr double least_coupling = 0.05;
  double coupling = 0;
  for (const Link& link : cluster(sample, std::vector<Bulk>(sample.size())).graph.links)
    coupling += link.size;
  return coupling > least_coupling * static_cast<double>(sample.size());
}

/// A link between two ranks' clusters. One from a cluster to itself counts its unknowns.
struct SharedLink {
  PetscInt from;
  Link link;
};

/// The component of each of all ranks' clusters, or -1 for a stray.
std::vector<double> label_clusters(std::size_t count, std::span<const SharedLink> links) {
  constexpr double least_share = 0.1;
  Graph graph;
  std::vector<Bulk> bulks(count, {0, 0});
  double members = 0;
  for (std::size_t from = 0, k = 0; from < count; ++from) {
    for (; k < links.size() && static_cast<std::size_t>(links[k].from) == from; ++k) {
      if (links[k].link.to == links[k].from) bulks[from].members = links[k].link.size;
      graph.links.push_back(links[k].link);
    }
    graph.starts.push_back(graph.links.size());
    members += bulks[from].members;
  }
  const Clusters joined = cluster(graph, bulks);
  std::vector<double> label_of;
  double next_label = 0;
  for (const Bulk& bulk : joined.bulks)
    label_of.push_back(bulk.members > least_share * members ? next_label++ : -1);
  std::vector<double> labels;
  for (const PetscInt own : joined.of) labels.push_back(label_of[own]);
  return labels;
}

/// Each rank ends with a few clusters, which the root joins across the ranks.
std::vector<double> label_unknowns(Mat A, const Corner& corner) {
  const Comm comm = comm_of(A);
  const SparseView view = sparse_view(A);
  std::vector<Bulk> bulks(view.rows);
  for (std::size_t i = 0; i < view.rows; ++i) {
    view.for_each_in_row(
        i, [](PetscInt, double) {},
        [&](PetscInt, double value) { bulks[i].outside_pull -= value / corner.diagonal[i]; });
  }
  const Clusters own = cluster(corner, bulks);
  const Layout numbering = Layout::from_local_size(comm, own.graph.size());
  std::vector<double> numbers;
  for (const PetscInt k : own.of) numbers.push_back(static_cast<double>(numbering.global(k)));

  std::vector<std::map<PetscInt, std::array<double, 2>>> sums(own.graph.size());
  const std::vector<double> ghosts = look_up(row_layout(A), numbers, view.ghost_columns);
  for (std::size_t i = 0; i < view.rows; ++i) {
    auto& row = sums[own.of[i]];
    if (view.row_length(i) > 1) ++row[static_cast<PetscInt>(numbers[i])][1];
    if (view.ghosts_in_row(i) == 0) continue;
    view.ghost.for_each_in_row(i, [&](PetscInt j, double value) {
      auto& [pull, size] = row[static_cast<PetscInt>(ghosts[j])];
      pull -= value / corner.diagonal[i];
      size += std::abs(value / corner.diagonal[i]);
    });
  }
  std::vector<std::vector<SharedLink>> outboxes(comm.size());
  for (std::size_t k = 0; k < sums.size(); ++k) {
    own.graph.for_each_link(k, [&](const Link& link) {
      sums[k][static_cast<PetscInt>(numbering.global(link.to))] = {link.pull, link.size};
    });
    for (const auto& [to, sum] : sums[k]) {
      outboxes[0].push_back({static_cast<PetscInt>(numbering.global(k)),
                             {to, static_cast<float>(sum[0]), static_cast<float>(sum[1])}});
    }
  }
  const std::vector<SharedLink> links = comm.deliver(outboxes);
  std::vector<double> labels;
  comm.on_root([&] { labels = label_clusters(numbering.size(), links); });
  labels = comm.exchange<double>(
      labels, comm.is_root() ? numbering.mpi_ranges().counts : std::vector(comm.size(), 0));
  for (std::size_t i = 0; i < numbers.size(); ++i) numbers[i] = labels[own.of[i]];
  return numbers;
}

/// Gives each unknown the component that pulls it most, and returns whether any has changed.
bool vote(Mat A, std::span<const double> diagonal, std::size_t count, std::vector<double>& labels) {
  const RowsWith rows(A, labels);
  std::vector<double> pulls(count);
  bool has_changed = false;
  for (std::size_t i = 0; i < labels.size(); ++i) {
    std::ranges::fill(pulls, 0);
    rows.for_each_in_row(i, [&](double value, double label) {
      if (label >= 0) pulls[static_cast<std::size_t>(label)] -= value;
    });
    if (labels[i] >= 0) pulls[static_cast<std::size_t>(labels[i])] += diagonal[i];
    const auto strongest = std::ranges::max_element(pulls);
    const auto winner = static_cast<double>(strongest - pulls.begin());
    if (*strongest <= sum_rounding * diagonal[i] || winner == labels[i]) continue;
    labels[i] = winner;
    has_changed = true;
  }
  return comm_of(A).any(has_changed);
}

}  // namespace

std::optional<Components> find_components(Mat A) {
  constexpr std::size_t sample_rows = 10'000;
  const Comm comm = comm_of(A);
  const std::vector<double> diagonal = diagonal_of(A);
  const Corner corner{sparse_view(A).own, diagonal};
  const Corner sample{corner.entries, corner.diagonal.first(std::min(sample_rows, corner.size()))};
  if (!comm.any(has_coupled_clusters(sample))) return std::nullopt;

  std::vector<double> labels = label_unknowns(A, corner);
  const double most = range_of(comm, labels).most;
  if (most < 1) return std::nullopt;

  // Strays, and slivers that were cut off from their own component, are set right by their
  // neighbours.
  constexpr int most_votes = 8;
  Components found{static_cast<int>(most) + 1, {}};
  for (int round = 0; round < most_votes && vote(A, diagonal, found.count, labels);) ++round;
  for (std::size_t i = 0; i < labels.size(); ++i)
    found.labels.push_back(labels[i] >= 0 ? static_cast<int>(labels[i])
                                          : static_cast<int>(i % found.count));
  return found;
}

}  // namespace saddle
