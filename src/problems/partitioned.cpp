// A problem renumbered by graph partitioning, so that the steps exchange less. The methods run on
// the renumbered operator; certificates, results and checkpoints stay with the original.

#include <dlfcn.h>

#include <algorithm>

#include "linalg/ksp.hpp"
#include "linalg/local_matrix.hpp"
#include "linalg/redistribution.hpp"
#include "parallel/fail.hpp"
#include "problems/model.hpp"
#include "problems/saddle_matrix.hpp"
#include "saddle/problem.hpp"

namespace saddle {
namespace {

// Debian's 64-bit PETSc is linked to a PT-Scotch with 32-bit indices, which would read garbage.
void require_matching_scotch() {
  const auto index_bytes = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "SCOTCH_numSizeof"));
  if (index_bytes == nullptr || index_bytes() == sizeof(PetscInt) ||
      has_petsc_option("", "-mat_partitioning_type"))
    return;
  reject("cannot partition: this PETSc has {}-bit indices, but its PT-Scotch has {}-bit ones",
         8 * sizeof(PetscInt), 8 * index_bytes());
}

/// The rank that each entry of a Point should move to.
std::vector<int> partition_ranks(const AffineOperator& op) {
  const Matrix graph = assemble_saddle_matrix(op, Point(op.space()));
  const std::size_t size = row_layout(graph).local_size();
  PetscInt* weights = nullptr;  // the partitioner frees it
  check(PetscMalloc1(size + 1, &weights));
  std::fill_n(weights, size, 2);
  for_each_nonzero(graph, [&](std::size_t i, Index, double) { ++weights[i]; });

  Owned<MatPartitioning, MatPartitioningDestroy> partitioner;
  IndexSet parts;
  check(MatPartitioningCreate(op.comm().handle(), partitioner.put()));
  check(MatPartitioningSetAdjacency(partitioner, graph));
  check(MatPartitioningSetVertexWeights(partitioner, weights));
  check(MatPartitioningSetFromOptions(partitioner));
  check(MatPartitioningApply(partitioner, parts.put()));
  const PetscInt* ranks = nullptr;
  check(ISGetIndices(parts, &ranks));
  std::vector<int> result(ranks, ranks + size);
  check(ISRestoreIndices(parts, &ranks));
  return result;
}

PerPlayer<Redistribution> redistribute(const AffineOperator& op) {
  const std::vector<int> ranks = partition_ranks(op);
  const std::size_t x_size = op.space().x.local_size();
  return {{op.space().x, std::span(ranks).first(x_size)},
          {op.space().y, std::span(ranks).subspan(x_size)}};
}

AffineForm moved_form(const AffineForm& form, const PerPlayer<Redistribution>& moves) {
  const Player rows = form.row_player;
  AffineForm moved{.matrix = moves[rows].matrix(form.matrix, moves[opponent(rows)]),
                   .row_player = rows,
                   .factor = form.factor,
                   .is_convex = form.is_convex};
  for (const Player player : players) {
    const Redistribution& move = moves[player];
    moved.offset[player] = move.forward(form.offset[player]);
    moved.curvature[player] = form.curvature[player].moved(move);
    if (!form.proxes[player]) continue;
    moved.proxes[player] = form.proxes[player]->moved(move);
    if (!moved.proxes[player])
      reject("a problem with a set of the caller's own cannot be partitioned");
  }
  return moved;
}

class PartitionedModel final : public Model {
 public:
  PartitionedModel(Problem original, const AffineOperator& op)
      : original_(std::move(original)),
        moves_(redistribute(op)),
        op_(moved_form(op.form(), moves_)) {
    notices = inner().notices;
    is_nonconvex = inner().is_nonconvex;
    known_verdict = inner().known_verdict;
  }

  Operator& op() override { return op_; }
  void set_start(const Point& start) override { inner().set_start(back(start)); }
  double& reference() override { return inner().reference(); }
  Certificate certify(const Point& z) override { return inner().certify(back(z)); }
  Scrutiny scrutinise(const Point& z, const Certificate& certificate, double tolerance) override {
    return inner().scrutinise(back(z), certificate, tolerance);
  }
  std::optional<Point> tidy(const Point& z, double tolerance) override {
    const std::optional<Point> tidied = inner().tidy(back(z), tolerance);
    return tidied ? std::optional(forward(*tidied)) : std::nullopt;
  }
  std::shared_ptr<Model> constraints() override { return inner().constraints(); }
  void describe(Checksum& checksum) override { inner().describe(checksum); }

  const Space& user_space() override { return inner().user_space(); }
  Point to_user(const Point& z) override { return inner().to_user(back(z)); }
  Point from_user(const Point& z) override { return forward(inner().from_user(z)); }

  const Space& stored_space() override { return inner().op().space(); }
  std::vector<double> to_stored(Player player, std::span<const double> values) override {
    return moves_[player].back(values);
  }
  void from_stored(Player player, std::span<const double> stored,
                   std::span<double> values) override {
    std::ranges::copy(moves_[player].forward(stored), values.begin());
  }

  bool has_rays() override { return inner().has_rays(); }
  std::optional<Proof> test_ray(const Point& direction, double slack) override {
    std::optional<Proof> proof = inner().test_ray(back(direction), slack);
    if (proof) proof->ray = forward(proof->ray);
    return proof;
  }

 private:
  Model& inner() const { return original_.model(); }

  Point back(const Point& z) {
    Point result(stored_space());
    for (const Player p : players) std::ranges::copy(to_stored(p, z.of(p)), result.of(p).begin());
    return result;
  }

  Point forward(const Point& z) {
    Point result(op_.space());
    for (const Player p : players) from_stored(p, z.of(p), result.of(p));
    return result;
  }

  Problem original_;
  PerPlayer<Redistribution> moves_;
  AffineOperator op_;
};

}  // namespace

Problem partition(const Problem& problem) {
  const QuietPetscErrors quiet;
  auto* op = dynamic_cast<AffineOperator*>(&problem.model().op());
  if (op == nullptr || !has_entries(*op))
    reject("only a problem that is linear in its matrices can be partitioned");
  const AffineForm& form = op->form();
  for (Mat block : {form.matrix.get(), form.curvature.x.matrix(), form.curvature.y.matrix()}) {
    if (block != nullptr && storage_of(block) == Storage::Dense)
      return problem;  // no cut is better
  }
  if (op->comm().size() == 1) return problem;
  require_matching_scotch();
  return Problem(std::make_shared<PartitionedModel>(problem, *op));
}

}  // namespace saddle
