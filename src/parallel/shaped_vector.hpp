#pragma once

#include <optional>

#include "parallel/petsc.hpp"

namespace saddle {

/// Shows a player's entries to a callback, as a Vec with the type, the grid and the ghosts of its
/// shape. Ghosts lie behind a Vec's own entries, where a Point has other data, so such a shape gets
/// a copy. Any other gets the Point's array.
class ShapedVector {
 public:
  /// Collective.
  explicit ShapedVector(Vec shape);

  /// For as long as it lives, the Vec holds the values, and its ghosts start as 0.
  class Use {
   public:
    Use(const ShapedVector& shaped, std::span<const double> values);
    operator Vec() const { return vector_; }
    void read_back(std::span<double> values) const;

   private:
    Vec vector_;
    std::optional<VectorView::Loan> loan_;
  };

 private:
  Vector vector_;
  bool has_ghosts_ = false;
};

}  // namespace saddle
