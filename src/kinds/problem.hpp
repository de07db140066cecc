#pragma once

#include <initializer_list>

#include "kinds/model.hpp"
#include "matrix/redistribution.hpp"
#include "saddle/problem.hpp"

namespace saddle {

struct Instance;

struct Problem::Parts {
  std::shared_ptr<Model> model;
  /// Where a matrix was copied to AIJ: the same problem on the caller's own, known by its products
  /// alone. Release 0.1 saw it so, and its checkpoints fit no other.
  std::shared_ptr<Model> matrix_free = {};
  /// Where `partition` sends the entries. That is costly to find, so all solves share it.
  std::shared_ptr<const PerPlayer<Redistribution>> moves = {};
  // These come from files.
  std::vector<std::string> notices = {};
  std::shared_ptr<const Instance> instance = {};
};

/// What the user should know about any answer.
std::vector<std::string> notices_of(const Problem& problem);

/// Collective. The problem that `build` makes, after those of the `matrices` that need it have been
/// replaced by copies whose entries can be read. Null ones are passed over.
Problem take_in(std::initializer_list<Mat*> matrices, FunctionRef<std::shared_ptr<Model>()> build);

}  // namespace saddle
