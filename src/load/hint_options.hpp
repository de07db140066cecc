#pragma once

#include "load/inputs.hpp"
#include "saddle/problem.hpp"

namespace saddle {

/// --schur, --near-null-space and --block-size.
class HintOptions {
 public:
  explicit HintOptions(Arguments& arguments);

  /// The hints, with the objects that they point to.
  struct Loaded {
    BlockHints hints;
    Matrix schur = {};
    std::vector<Vector> vectors = {};
  };

  /// Collective.
  Loaded load(const Comm& comm) const;

 private:
  Source schur_;
  Source near_null_space_;
  Index block_size_;
};

}  // namespace saddle
