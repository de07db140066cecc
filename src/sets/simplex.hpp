#pragma once

#include <vector>

#include "parallel/comm.hpp"
#include "sets/prox.hpp"

namespace saddle {

/// The projection onto {u >= 0 : w'u = total}. It takes a few reductions, and neither gathers nor
/// sorts.
class SimplexProjection final : public Prox {
 public:
  SimplexProjection(Comm comm, std::vector<double> weights, double total = 1)
      : comm_(comm), weights_(std::move(weights)), total_(total) {}

  std::span<const double> weights() const { return weights_; }

  void apply(std::span<double> values, std::size_t first, double step) const override;
  bool is_bounded() const override { return true; }
  std::shared_ptr<const Prox> scaled(std::span<const double> d) const override;
  std::shared_ptr<const Prox> moved(const Redistribution& move) const override;
  void describe(Checksum& checksum, const Layout& layout) const override;

 private:
  void project_once(std::span<double> values) const;

  Comm comm_;
  std::vector<double> weights_;
  double total_;
  // The last call's threshold. The result depends on the final support alone, not on this.
  mutable double threshold_ = 0;
};

}  // namespace saddle
