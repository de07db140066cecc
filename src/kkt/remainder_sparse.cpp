// A sparse remainder as one product of PETSc's,  [M^T diag(weights), I] [M; entries],  for MUMPS.

#include <limits>

#include "factor/factorization.hpp"
#include "kkt/remainder_distributed.hpp"
#include "matrix/assemble.hpp"
#include "parallel/deadline.hpp"
#include "parallel/memory_limit.hpp"

namespace saddle {
namespace {

class SparseFactors final : public DistributedFactors {
 public:
  SparseFactors(const Remainder& remainder, double work)
      : DistributedFactors(remainder),
        work_(work),
        inner_(Layout::from_local_size(remainder.layout.comm(),
                                       remainder.row_numbers.size() + remainder.kept.size())),
        left_(assemble_left()),
        right_(assemble_right()) {
    multiply(std::vector<double>(remainder.row_numbers.size(), 1));
    engine_ = analyse_with_mumps(product_, Factorization::Pivoting::Off, {});
  }

  bool can_factor() const { return engine_ != nullptr; }

  FactorCost cost() const override {
    return {engine_->cost().factor + work_, engine_->cost().solve};
  }

 private:
  /// On each rank, the rows of M come before the kept unknowns.
  Index inner_of(Index place) const {
    const Layout& rows = remainder_.coupling.space()[remainder_.coupling.leader()];
    return place + rows.start_of(remainder_.layout.owner(place) + 1);
  }

  Matrix assemble_left() const {
    const Layout& kept = remainder_.layout;
    Entries entries{kept.comm(), kept.size(), inner_.size()};
    remainder_.for_each_eliminated([&](std::size_t i, Index number, double value) {
      entries.add(remainder_.place(number), inner_.global(i), value);
    });
    for (Index place = kept.begin(); place < kept.end(); ++place)
      entries.add(place, inner_of(place), 1);
    return assemble_sparse(std::move(entries), kept, inner_);
  }

  Matrix assemble_right() const {
    const Layout& kept = remainder_.layout;
    Entries entries{kept.comm(), inner_.size(), kept.size()};
    remainder_.for_each_eliminated([&](std::size_t i, Index number, double value) {
      entries.add(inner_.global(i), remainder_.place(number), value);
    });
    remainder_.for_each_entry([&](Index first, Index second, double value) {
      const Index i = remainder_.place(first);
      const Index j = remainder_.place(second);
      entries.add(inner_of(i), j, value);
      if (i != j) entries.add(inner_of(j), i, value);
    });
    for (Index place = kept.begin(); place < kept.end(); ++place)
      entries.store(inner_of(place), place, 0);
    return assemble_sparse(std::move(entries), inner_, kept);
  }

  void multiply(std::span<const double> weights) {
    std::vector<double> all(inner_.local_size(), 1);
    std::ranges::copy(weights, all.begin());
    const bool is_first = product_ == nullptr;
    check(is_first ? MatDuplicate(left_, MAT_COPY_VALUES, weighted_.put())
                   : MatCopy(left_, weighted_, SAME_NONZERO_PATTERN));
    check(MatDiagonalScale(weighted_, nullptr, wrap(inner_, all)));
    Mat product = product_;
    check(MatMatMult(weighted_, right_, is_first ? MAT_INITIAL_MATRIX : MAT_REUSE_MATRIX, 1,
                     is_first ? product_.put() : &product));
  }

  std::vector<double> form(std::span<const double> weights) override {
    multiply(weights);
    return diagonal_of(product_);
  }

  bool factor_scaled(std::span<const double> scales, std::span<const double> diagonal) override {
    const Vector both_sides = to_petsc(remainder_.layout, scales);
    check(MatDiagonalScale(product_, both_sides, both_sides));
    check(MatDiagonalSet(product_, to_petsc(remainder_.layout, diagonal), ADD_VALUES));
    return engine_->factor();
  }

  void solve_scaled(std::span<const double> right_side, std::span<double> solution) override {
    engine_->solve(right_side, solution);
  }

  double work_;
  Layout inner_;
  Matrix left_;
  Matrix right_;
  Matrix weighted_;
  Matrix product_;
  std::unique_ptr<Factorization> engine_;
};

}  // namespace

std::unique_ptr<RemainderFactors> sparse_distributed_factors(const Remainder& remainder) {
  constexpr double bytes_an_entry = 40;      // in the product, and in MUMPS's copies of it
  constexpr double seconds_an_entry = 1e-6;  // of the analysis, which cannot be interrupted
  const Comm& comm = remainder.layout.comm();
  const double work = remainder.sparse_work();
  const double entries = std::min(3 * work, square(static_cast<double>(remainder.layout.size()))) +
                         remainder.problem.op.saddle_entries();
  if (!has_mumps || remainder.layout.size() == 0 ||
      entries / comm.size() > static_cast<double>(std::numeric_limits<PetscInt>::max()) ||
      bytes_an_entry * entries / comm.size() > spare_memory(comm) ||
      !Deadline::allows(comm, seconds_an_entry * entries / 3))
    return nullptr;
  auto factors = std::make_unique<SparseFactors>(remainder, 4 * work);
  return factors->can_factor() ? std::move(factors) : nullptr;
}

}  // namespace saddle
