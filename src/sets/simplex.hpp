#pragma once

#include <vector>

#include "sets/piecewise.hpp"

namespace saddle {

/// {u >= 0 : w'u = total}. Its projection takes a few reductions, and neither gathers nor
/// sorts.
class WeightedSimplex final : public Block {
 public:
  /// Collective. Without weights, they are all 1.
  explicit WeightedSimplex(const Layout& layout, double total = 1,
                           std::vector<double> weights = {});

  void prox(std::span<double> values, std::size_t first, double step) const override;
  bool is_bounded() const override { return true; }
  double support(std::span<const double> v) const override;
  bool allows_any_scaling() const override { return true; }
  std::optional<Barrier> barrier() const override;
  BlockPointer scaled(std::span<const double> d) const override;
  BlockPointer moved(const Redistribution& move) const override;
  void describe(Checksum& checksum) const override;

 private:
  double largest_ratio(std::span<const double> v) const;
  void project_once(std::span<double> values) const;

  Piecewise orthant_;
  std::vector<double> weights_;
  double total_;
  // The last call's threshold. The result depends on the final support alone, not on this.
  mutable double threshold_ = 0;
};

}  // namespace saddle
