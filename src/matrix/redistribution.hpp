#pragma once

#include <span>
#include <vector>

#include "matrix/ghosts.hpp"

namespace saddle {

/// Moves each entry of a distributed vector to a chosen rank, and back. All calls are collective.
class Redistribution {
 public:
  /// `ranks` names the new owner of each of this rank's entries.
  Redistribution(const Layout& from, std::span<const int> ranks);

  const Layout& original_layout() const { return from_; }
  const Layout& layout() const { return to_; }

  std::vector<double> forward(std::span<const double> values) const;
  std::vector<double> back(std::span<const double> values) const;

  /// An AIJ matrix, with its rows moved by this and its columns by `columns`.
  Matrix matrix(Mat original, const Redistribution& columns) const;

 private:
  IndexSet index_set() const;

  Layout from_;
  std::vector<PetscInt> origins_;  // the old index of each entry that this rank now owns
  Layout to_;
  GhostExchange exchange_;
};

}  // namespace saddle
