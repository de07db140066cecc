#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "parallel/checksum.hpp"

namespace saddle {

class Redistribution;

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

  /// This rank's share of g at a point of its set.
  virtual double value(std::span<const double> /*point*/) const { return 0; }

  /// Collective. The prox of u -> g(diag(d) u), or null if that has no cheap form.
  virtual std::shared_ptr<const Prox> scaled(std::span<const double> /*d*/) const {
    return nullptr;
  }

  /// Collective. The same prox for redistributed entries, or null if it cannot follow them.
  virtual std::shared_ptr<const Prox> moved(const Redistribution& /*move*/) const {
    return nullptr;
  }

  /// Adds what defines g.
  virtual void describe(Checksum& checksum, const Layout& layout) const = 0;

  /// Numbers, the same on all ranks, with which one call speeds up the next. They affect rounding,
  /// so checkpoints hold them.
  virtual std::span<double> hints() const { return {}; }
};

}  // namespace saddle
