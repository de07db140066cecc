#include "blocks/recipes.hpp"

#include <algorithm>

#include "blocks/petsc_options.hpp"
#include "blocks/schur.hpp"
#include "blocks/state_equation.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

constexpr std::array names = {"diagonal", "sparse", "reactive", "control", "given"};

std::string schur_flag() { return std::string("-") + schur_option; }

BlockRecipe named_recipe(const BlockSystem& system, const std::string& name) {
  const bool is_elliptic = system.character.is_elliptic;
  const auto* found = std::ranges::find(names, name);
  if (found == names.end()) {
    reject("-{} is '{}', but must be diagonal, sparse, reactive, control or given", schur_option,
           name);
  }
  const auto schur = static_cast<Schur>(found - names.begin());
  if (schur == Schur::Given && system.given_schur == nullptr)
    reject("-{} is 'given', but no Schur approximation was", schur_option);
  if (schur != Schur::Control) return {schur, is_elliptic};
  std::optional<std::vector<double>> states = find_states(system);
  if (!states) reject("-{} is 'control', but the system shows no state equation", schur_option);
  return {schur, is_elliptic, std::move(*states)};
}

}  // namespace

std::string to_string(Schur schur) { return names[static_cast<std::size_t>(schur)]; }

bool is_recipe_named(const std::string& petsc_prefix) {
  return has_petsc_option(petsc_prefix, schur_flag().c_str());
}

std::vector<BlockRecipe> recipes_for(const BlockSystem& system, const std::string& petsc_prefix) {
  if (is_recipe_named(petsc_prefix))
    return {named_recipe(system, petsc_option(petsc_prefix, schur_flag()))};

  const Character& first = system.character;
  std::vector<BlockRecipe> recipes;
  if (system.given_schur != nullptr) recipes.push_back({Schur::Given, first.is_elliptic});
  const bool is_sparse = has_sparse_schur(system);
  if (first.is_elliptic) {
    // A reaction matters once it outweighs the smoothest modes, which lie near 10 / n in 2-D. The
    // walls of a channel that is far longer than wide act like one.
    const auto unknowns = static_cast<double>(system.order.first.to().size());
    const bool is_damped = first.reaction * unknowns > 100 || first.wall_share * system.length > 18;
    recipes.push_back({Schur::Diagonal, true});
    if (is_sparse) recipes.insert(recipes.end() - (is_damped ? 1 : 0), {Schur::Reactive, true});
  } else if (auto states = find_states(system)) {
    recipes.push_back({Schur::Control, false, std::move(*states)});
  }
  if (is_sparse) recipes.push_back({Schur::Sparse, first.is_elliptic});
  if (!first.is_elliptic && !is_diagonal(system.blocks.A))
    recipes.push_back({Schur::Diagonal, true});
  return recipes;
}

}  // namespace saddle
