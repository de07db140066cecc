#pragma once

#include <cstddef>
#include <span>

namespace saddle {

/// The proximal map of one player's set or regulariser g:
/// v -> argmin over u of  step g(u) + |u - v|^2 / 2.
class Prox {
 public:
  virtual ~Prox() = default;

  /// Applies it in place to this rank's entries from `first` on. Unless it is separable, the call
  /// is collective and takes all of them.
  virtual void apply(std::span<double> values, std::size_t first, double step) const = 0;

  /// Whether it acts on each entry alone.
  virtual bool is_separable() const { return false; }

  /// Whether g confines the player to a bounded set.
  virtual bool is_bounded() const { return false; }
};

}  // namespace saddle
