#include "blocks/recipes.hpp"

#include <algorithm>

#include "blocks/petsc_options.hpp"
#include "blocks/schur.hpp"
#include "blocks/state_equation.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

constexpr std::array names = {"diagonal", "sparse", "reactive", "control", "given"};

BlockRecipe named_recipe(const BlockSystem& system, const std::string& name, Character first) {
  const auto* found = std::ranges::find(names, name);
  if (found == names.end()) {
    reject("-{} is '{}', but must be diagonal, sparse, reactive, control or given", schur_option,
           name);
  }
  const auto schur = static_cast<Schur>(found - names.begin());
  if (schur == Schur::Given && system.given_schur == nullptr)
    reject("-{} is 'given', but no Schur approximation was", schur_option);
  if (schur != Schur::Control) return {schur, first};
  std::optional<std::vector<double>> states = find_states(system);
  if (!states) reject("-{} is 'control', but the system shows no state equation", schur_option);
  return {schur, first, std::move(*states)};
}

}  // namespace

std::string to_string(Schur schur) { return names[static_cast<std::size_t>(schur)]; }

std::vector<BlockRecipe> recipes_for(const BlockSystem& system, const std::string& petsc_prefix) {
  const Character first = system.character;
  const std::string option = std::string("-") + schur_option;
  if (has_petsc_option(petsc_prefix, option.c_str()))
    return {named_recipe(system, petsc_option(petsc_prefix, option), first)};

  std::vector<BlockRecipe> recipes;
  if (system.given_schur != nullptr) recipes.push_back({Schur::Given, first});
  const bool is_sparse = has_sparse_schur(system);
  if (first.is_elliptic) {
    // A reaction matters once it outweighs the smoothest modes, which lie near 10 / n in 2-D. The
    // walls of a channel that is far longer than wide act like one.
    const auto unknowns = static_cast<double>(system.order.first.to().size());
    const bool is_damped = first.reaction * unknowns > 100 || first.wall_share * system.length > 18;
    recipes.push_back({Schur::Diagonal, first});
    if (is_sparse) recipes.insert(recipes.end() - (is_damped ? 1 : 0), {Schur::Reactive, first});
  } else if (auto states = find_states(system)) {
    recipes.push_back({Schur::Control, first, std::move(*states)});
  }
  if (is_sparse) recipes.push_back({Schur::Sparse, first});
  if (!first.is_elliptic && !is_diagonal(system.blocks.A))
    recipes.push_back({Schur::Diagonal, {true}});
  return recipes;
}

}  // namespace saddle
