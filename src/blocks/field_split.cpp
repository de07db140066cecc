#include "blocks/field_split.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "blocks/schur.hpp"
#include "blocks/state_equation.hpp"
#include "linalg/vectors.hpp"
#include "matrix/assemble.hpp"

namespace saddle {
namespace {

const char* field_name(Player player) { return player == Player::X ? "x" : "y"; }

std::string field_prefix(Player player) {
  return std::string("fieldsplit_") + field_name(player) + "_";
}

Matrix nest_of(const Blocks& blocks) {
  const std::array<Mat, 4> parts{blocks.A, blocks.upper, blocks.lower, blocks.C};
  Matrix nest;
  check(
      MatCreateNest(comm_of(blocks.A).handle(), 2, nullptr, 2, nullptr, parts.data(), nest.put()));
  return nest;
}

/// A KSP of its own on the matrix, configured by the options.
VectorMap inverse_of(Mat matrix, const std::string& prefix) {
  struct Solver {
    VectorView in;
    VectorView out;
    Owned<KSP, KSPDestroy> ksp = {};
  };
  const Layout layout = row_layout(matrix);
  auto solver = std::make_shared<Solver>(Solver{VectorView(layout), VectorView(layout)});
  check(KSPCreate(layout.comm().handle(), solver->ksp.put()));
  check(KSPSetOperators(solver->ksp, matrix, matrix));
  check(KSPSetOptionsPrefix(solver->ksp, prefix.c_str()));
  check(KSPSetFromOptions(solver->ksp));
  check(KSPSetUp(solver->ksp));
  return [solver](std::span<const double> in, std::span<double> out) {
    check(KSPSolve(solver->ksp, solver->in.of(in), solver->out.of(out)));
  };
}

// In the product of two inverses, the error of one grows with N's condition number (Braess and
// Peisker), which is about 1 / reaction. So N gets a cycle for each digit of that.
int cycles_for_factor(Mat N) {
  const Character character = character_of(N);
  const double digits = character.is_elliptic ? -std::log10(character.reaction) : 0;
  return static_cast<int>(std::clamp(std::ceil(digits), 2.0, 4.0));
}

/// N^-T M N^-1
VectorMap control_inverse(const StateEquation& equation, const std::string& prefix) {
  const VectorMap forward = inverse_of(equation.N, prefix);
  const VectorMap adjoint =
      unsymmetric_row(equation.N) ? inverse_of(transposed(equation.N), prefix) : forward;
  return [forward, adjoint, mass = std::make_shared<Kernel>(equation.M),
          between = std::vector<double>(row_layout(equation.M).local_size())](
             std::span<const double> in, std::span<double> out) mutable {
    forward(in, out);
    mass->multiply(out, between);
    adjoint(between, out);
  };
}

/// About the least eigenvalue of diag(A)^-1 A, from one step of inverse iteration on a constant.
double least_eigenvalue(KSP solver, const Layout& layout, std::span<const double> diagonal) {
  std::vector<double> response(diagonal.size());
  check(KSPSolve(solver, VectorView(layout).of(diagonal), VectorView(layout).of(response)));
  const double total = layout.comm().sum(std::reduce(response.begin(), response.end()));
  return total > 0 ? static_cast<double>(layout.size()) / total : 0;
}

/// diagonal^-1 + reaction laplacian^-1. On smooth vectors A acts like reaction diag(A).
VectorMap reactive_inverse(const BlockSystem& system, KSP first, const std::string& prefix,
                           FunctionRef<void(Mat)> configure) {
  const double reaction = least_eigenvalue(first, system.order.first.to(), system.diagonals.first);
  const Matrix laplacian = sparse_schur(system, reaction);
  configure(laplacian);
  return [smooth = inverse_of(laplacian, prefix), reaction,
          weights = reciprocals(schur_diagonal(system))](std::span<const double> in,
                                                         std::span<double> out) {
    smooth(in, out);
    for (std::size_t j = 0; j < in.size(); ++j) out[j] = reaction * out[j] + weights[j] * in[j];
  };
}

bool is_given_by_inverse(Schur schur) {
  return schur == Schur::Control || schur == Schur::Reactive;
}

PCType relaxation_for(Mat matrix) { return is_diagonal(matrix) ? PCJACOBI : PCSOR; }

}  // namespace

bool has_inner_iteration(const std::string& petsc_prefix) {
  return std::ranges::any_of(players, [&](Player player) {
    const std::string type = petsc_option(petsc_prefix, "-" + field_prefix(player) + "ksp_type");
    return !type.empty() && type != KSPPREONLY;
  });
}

FieldSplit::FieldSplit(const BlockSystem& system, const BlockRecipe& recipe,
                       const std::string& petsc_prefix, DefaultOptions& options)
    : nest_(nest_of(system.blocks)), layout_(row_layout(nest_)), in_(layout_), out_(layout_) {
  // With Jacobi on A, the sparse Schur complement is that of the whole factorization, which then
  // pays.
  const bool is_full = recipe.schur == Schur::Sparse && !recipe.is_elliptic;
  options.set("pc_type", PCFIELDSPLIT);
  options.set("pc_fieldsplit_type", "schur");
  options.set("pc_fieldsplit_schur_fact_type", is_full ? "full" : "upper");
  options.set("pc_fieldsplit_schur_precondition", "user");
  options.set(schur_option, to_string(recipe.schur));
  const std::string first = field_prefix(system.players.first);
  if (recipe.is_elliptic) {
    options.use_multigrid(first, system.blocks.A);
  } else {
    const PCType type = is_full ? PCJACOBI : relaxation_for(system.blocks.A);
    options.use_relaxation(first, type);
    if (type == std::string_view(PCSOR)) options.set(first + "pc_sor_its", "3");
  }
  const Matrix schur = prepare_schur(system, recipe, options);

  std::array<IS, 2> fields{};
  check(MatNestGetISs(nest_, fields.data(), nullptr));
  check(PCCreate(layout_.comm().handle(), preconditioner_.put()));
  check(PCSetOperators(preconditioner_, nest_, nest_));
  check(PCSetOptionsPrefix(preconditioner_, petsc_prefix.empty() ? nullptr : petsc_prefix.c_str()));
  check(PCSetType(preconditioner_, PCFIELDSPLIT));
  check(PCFieldSplitSetType(preconditioner_, PC_COMPOSITE_SCHUR));
  check(PCFieldSplitSetIS(preconditioner_, field_name(system.players.first), fields[0]));
  check(PCFieldSplitSetIS(preconditioner_, field_name(system.players.second), fields[1]));
  check(PCFieldSplitSetSchurPre(preconditioner_, PC_FIELDSPLIT_SCHUR_PRE_USER, schur));
  check(PCSetFromOptions(preconditioner_));
  check(PCSetUp(preconditioner_));

  // The fields' solvers would otherwise read their options at first use, when the defaults are
  // gone.
  PetscInt count = 0;
  KSP* solvers = nullptr;
  check(PCFieldSplitGetSubKSP(preconditioner_, &count, &solvers));
  const std::vector<KSP> parts(solvers, solvers + count);
  check(PetscFree(solvers));
  for (KSP part : parts) {
    check(KSPSetUp(part));
    check(KSPSetUpOnBlocks(part));
  }

  const std::string inner = field_prefix(system.players.second) + "elliptic_";
  if (recipe.schur == Schur::Control) {
    const StateEquation equation = state_equation(system, recipe.states);
    options.use_multigrid(inner, equation.N, cycles_for_factor(equation.N));
    inverse_schur_ = control_inverse(equation, petsc_prefix + inner);
  } else if (recipe.schur == Schur::Reactive) {
    inverse_schur_ = reactive_inverse(system, parts.front(), petsc_prefix + inner,
                                      [&](Mat matrix) { options.use_multigrid(inner, matrix); });
  }
}

Matrix FieldSplit::prepare_schur(const BlockSystem& system, const BlockRecipe& recipe,
                                 DefaultOptions& options) {
  const std::string second = field_prefix(system.players.second);
  if (is_given_by_inverse(recipe.schur)) {
    options.use_relaxation(second, PCMAT);
    return shell_matrix(system.order.second.to(), inverse_schur_, false);
  }
  Matrix matrix = recipe.schur == Schur::Given    ? share(system.given_schur)
                  : recipe.schur == Schur::Sparse ? sparse_schur(system)
                                                  : diagonal_schur(system);
  if (character_of(matrix).is_elliptic) {
    options.use_multigrid(second, matrix);
  } else {
    options.use_relaxation(second,
                           recipe.schur == Schur::Diagonal ? PCJACOBI : relaxation_for(matrix));
  }
  return matrix;
}

void FieldSplit::multiply(std::span<const double> in, std::span<double> out) const {
  check(MatMult(nest_, in_.of(in), out_.of(out)));
}

void FieldSplit::precondition(std::span<const double> in, std::span<double> out) const {
  check(PCApply(preconditioner_, in_.of(in), out_.of(out)));
}

}  // namespace saddle
