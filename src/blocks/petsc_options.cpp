#include "blocks/petsc_options.hpp"

#include <array>

namespace saddle {
namespace {

#ifdef PETSC_HAVE_HYPRE
constexpr bool has_hypre = true;
#else
constexpr bool has_hypre = false;
#endif

}  // namespace

std::string petsc_option(const std::string& prefix, const std::string& name) {
  std::array<char, 256> value{};
  check(PetscOptionsGetString(nullptr, prefix.empty() ? nullptr : prefix.c_str(), name.c_str(),
                              value.data(), value.size(), nullptr));
  return value.data();
}

std::string DefaultOptions::set(const std::string& name, const std::string& value) {
  const std::string option = "-" + prefix_ + name;
  if (!has_petsc_option("", option.c_str())) {
    check(PetscOptionsSetValue(nullptr, option.c_str(), value.c_str()));
    added_.push_back(option);
  }
  std::string held = petsc_option("", option);
  text_ += (text_.empty() ? "" : " ") + option + (held.empty() ? "" : " " + held);
  return held;
}

void DefaultOptions::use_multigrid(const std::string& solver, Mat matrix, int cycles) {
  // Only aggregation can use a near-null space.
  MatNullSpace near_null_space = nullptr;
  check(MatGetNearNullSpace(matrix, &near_null_space));
  const bool prefers_hypre = has_hypre && near_null_space == nullptr;
  set(solver + "ksp_type", "preonly");
  const std::string type = set(solver + "pc_type", prefers_hypre ? "hypre" : "gamg");
  if (type == "gamg") {
    set(solver + "pc_gamg_threshold", "0.03");
    set(solver + "pc_gamg_aggressive_coarsening", "0");
    set(solver + "mg_levels_pc_type", "jacobi");  // SOR fails on an aggregate with too few nodes
    if (cycles > 1) set(solver + "pc_mg_multiplicative_cycles", std::to_string(cycles));
  }
  if (type != "hypre") return;
  const std::string amg = solver + "pc_hypre_boomeramg_";
  set(amg + "coarsen_type", "HMIS");
  set(amg + "interp_type", "ext+i");
  set(amg + "P_max", "4");
  set(amg + "strong_threshold", "0.25");
  // A sweep forward and one back take half the time of PETSc's two symmetric ones.
  set(amg + "relax_type_down", "l1-Gauss-Seidel");
  set(amg + "relax_type_up", "backward-l1-Gauss-Seidel");

  // Coarse points first costs more, and pays where components are coupled.
  PetscInt components = 1;
  check(MatGetBlockSize(matrix, &components));
  if (components == 1) set(amg + "no_CF", "true");
  if (cycles > 1) set(amg + "max_iter", std::to_string(cycles));
}

void DefaultOptions::use_relaxation(const std::string& solver, PCType type) {
  set(solver + "ksp_type", "preonly");
  set(solver + "pc_type", type);
}

void DefaultOptions::withdraw() noexcept {
  for (const std::string& option : added_)
    static_cast<void>(PetscOptionsClearValue(nullptr, option.c_str()));
  added_.clear();
}

}  // namespace saddle
