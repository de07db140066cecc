#include "finish/newton_system.hpp"

namespace saddle {
namespace {

Matrix copy_of(Mat matrix) {
  Matrix copy;
  check(MatDuplicate(matrix, MAT_COPY_VALUES, copy.put()));
  return copy;
}

}  // namespace

NewtonSystem::NewtonSystem(const Polyhedral& problem)
    : layout_(problem.layout),
      hessian_(problem.matrix),
      matrix_(copy_of(problem.matrix)),
      product_(matrix_),
      factors_(Factorization::analyse(matrix_, Factorization::Pivoting::Off)),
      ksp_(
          layout_, KSPFGMRES,
          [this](std::span<const double> in, std::span<double> out) { product_.multiply(in, out); },
          [this](std::span<const double> in, std::span<double> out) { factors_->solve(in, out); }) {
}

bool NewtonSystem::factor(std::span<const double> mask, std::span<const double> diagonal) {
  const Vector kept = to_petsc(layout_, mask);
  check(MatCopy(hessian_.matrix(), matrix_, SAME_NONZERO_PATTERN));
  check(MatDiagonalScale(matrix_, kept, kept));
  check(MatDiagonalSet(matrix_, to_petsc(layout_, diagonal), ADD_VALUES));
  return factors_->factor(matrix_);
}

bool NewtonSystem::solve(std::span<double> right_side, std::span<double> solution,
                         double tolerance) {
  constexpr Index most_steps = 8;
  const double length = norm(layout_.comm(), right_side);
  std::ranges::fill(solution, 0);
  if (length == 0 || !(length < infinity)) return length == 0;
  scale(right_side, 1 / length);
  const auto outcome =
      ksp_.solve(right_side, solution, tolerance, most_steps, [](Index) { return false; });
  scale(solution, length);
  return !outcome.was_cut_short && ksp_.failure().empty();
}

}  // namespace saddle
