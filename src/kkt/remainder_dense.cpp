// A dense remainder in ScaLAPACK's block-cyclic layout, through PETSc. It is indefinite where there
// are simplices, so it gets an LU factorization.

#include <limits>
#include <numeric>

#include "kkt/remainder_distributed.hpp"
#include "matrix/ghosts.hpp"
#include "parallel/memory_limit.hpp"
#include "parallel/profile.hpp"

namespace saddle {

#ifdef PETSC_HAVE_SCALAPACK
namespace {

void assemble(Mat matrix) {
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
}

/// PETSc refuses many a size that the rank count does not divide.
PetscInt padded(const Layout& layout) {
  const int ranks = layout.comm().size();
  return static_cast<PetscInt>((layout.size() + ranks - 1) / ranks * ranks);
}

/// M^T, with its border. It moves a few columns at a time, since PETSc holds what is under way.
Matrix transpose_of(const Remainder& remainder) {
  constexpr double batch = 1 << 15;
  const Layout& rows = remainder.coupling.space()[remainder.coupling.leader()];
  const DenseView matrix = remainder.coupling.dense_rows();
  Matrix transpose;
  check(MatCreateScaLAPACK(rows.comm().handle(), PETSC_DECIDE, PETSC_DECIDE,
                           padded(remainder.layout), padded(rows), 0, 0, transpose.put()));
  std::vector<PetscInt> own(matrix.rows);
  std::iota(own.begin(), own.end(), static_cast<PetscInt>(rows.begin()));
  const auto set_row = [&](Index number, const double* values) {
    const auto row = static_cast<PetscInt>(number);
    check(MatSetValues(transpose, 1, &row, static_cast<PetscInt>(own.size()), own.data(), values,
                       INSERT_VALUES));
  };
  const auto width =
      static_cast<std::size_t>(1 + batch / rows.comm().max(static_cast<double>(matrix.rows)));
  for (std::size_t j = 0; j < matrix.columns; ++j) {
    set_row(static_cast<Index>(j), matrix.values + j * matrix.stride);
    if ((j + 1) % width == 0) assemble(transpose);
  }
  if (!remainder.border.empty()) set_row(remainder.border_column, remainder.border.data());
  assemble(transpose);
  return transpose;
}

std::vector<PetscInt> numbers_of(const Remainder& remainder) {
  std::vector<PetscInt> numbers;
  numbers.reserve(remainder.kept.size());
  for (const Remainder::Kept& kept : remainder.kept)
    numbers.push_back(static_cast<PetscInt>(kept.number));
  return numbers;
}

class DenseFactors final : public DistributedFactors {
 public:
  explicit DenseFactors(const Remainder& remainder) : DistributedFactors(remainder) {}

  // The BLAS does about 30 flops in the time of one sparse entry.
  FactorCost cost() const override {
    const auto size = static_cast<double>(remainder_.layout.size());
    const auto rows =
        static_cast<double>(remainder_.coupling.space()[remainder_.coupling.leader()].size());
    return {(2 * rows + size) * square(size) / 30, 2 * square(size)};
  }

 private:
  // Many an analysis is never followed by a factoring.
  void allocate() {
    transpose_ = transpose_of(remainder_);
    numbers_ = numbers_of(remainder_);
    exchange_.emplace(row_layout(transpose_), numbers_);
  }

  Vector from_kept(std::span<const double> values) const {
    const Layout layout = row_layout(transpose_);
    if (layout.comm().size() == 1) return to_petsc(layout, values);
    std::vector<double> moved(layout.local_size(), 0);
    exchange_->give_back(values, moved, MPI_REPLACE);
    return to_petsc(layout, moved);
  }

  void to_kept(Vec vector, std::span<double> values) const {
    const std::vector<double> moved = local_values(vector);
    if (remainder_.layout.comm().size() == 1) std::ranges::copy(moved, values.begin());
    exchange_->fetch(moved, values);
  }

  void add(Index row, Index column, double value) {
    check(MatSetValue(matrix_, static_cast<PetscInt>(row), static_cast<PetscInt>(column), value,
                      ADD_VALUES));
  }

  std::vector<double> form(std::span<const double> weights) override {
    if (transpose_ == nullptr) allocate();
    matrix_ = {};
    const Layout rows = column_layout(transpose_);
    const Matrix weighted = duplicate(transpose_);
    std::vector<double> moved_weights = reshare(weights, rows);
    moved_weights.resize(rows.local_size(), 0);
    check(MatDiagonalScale(weighted, nullptr, wrap(rows, moved_weights)));
    check(MatMatTransposeMult(weighted, transpose_, MAT_INITIAL_MATRIX, 1, matrix_.put()));
    check(MatProductClear(matrix_));
    remainder_.for_each_entry([&](Index i, Index j, double value) {
      add(i, j, value);
      if (i != j) add(j, i, value);
    });
    assemble(matrix_);
    std::vector<double> diagonal(numbers_.size());
    const Vector moved = from_kept(diagonal);
    check(MatGetDiagonal(matrix_, moved));
    to_kept(moved, diagonal);
    return diagonal;
  }

  bool factor_scaled(std::span<const double> scales, std::span<const double> diagonal) override {
    const LoggedEvent event(Event::Factor);
    const Vector both_sides = from_kept(scales);
    check(MatDiagonalScale(matrix_, both_sides, both_sides));
    for (std::size_t k = 0; k < numbers_.size(); ++k) add(numbers_[k], numbers_[k], diagonal[k]);
    const Layout rows = row_layout(matrix_);
    for (Index i = std::max(rows.begin(), remainder_.layout.size()); i < rows.end(); ++i)
      add(i, i, 1);
    assemble(matrix_);
    // PETSc reports a zero pivot as an error, on all ranks.
    return remainder_.layout.comm().all(MatLUFactor(matrix_, nullptr, nullptr, nullptr) == 0);
  }

  void solve_scaled(std::span<const double> right_side, std::span<double> solution) override {
    const Vector moved = from_kept(right_side);
    Vector answer;
    check(VecDuplicate(moved, answer.put()));
    check(MatSolve(matrix_, moved, answer));
    to_kept(answer, solution);
  }

  Matrix transpose_;
  Matrix matrix_;
  std::vector<PetscInt> numbers_;
  std::optional<GhostExchange> exchange_;  // between the kept unknowns and the matrix's rows
};

}  // namespace

std::unique_ptr<RemainderFactors> dense_distributed_factors(const Remainder& remainder) {
  const Comm& comm = remainder.layout.comm();
  const auto size = static_cast<double>(remainder.layout.size());
  const double cells = (2 * remainder.coupling.entries() + square(size)) / comm.size();
  // ScaLAPACK indexes a rank's part with 32 bits.
  if (8 * cells > spare_memory(comm) || cells > std::numeric_limits<std::int32_t>::max())
    return nullptr;
  return std::make_unique<DenseFactors>(remainder);
}
#else
std::unique_ptr<RemainderFactors> dense_distributed_factors(const Remainder& /*remainder*/) {
  return nullptr;
}
#endif

}  // namespace saddle
