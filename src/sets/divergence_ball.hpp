#pragma once

#include <memory>

#include "parallel/layout.hpp"
#include "sets/prox.hpp"

namespace saddle {

/// The distributions within a radius of the uniform one.
class DivergenceBall : public Prox {
 public:
  bool is_bounded() const override { return true; }

  /// Collective. The largest p'v over the set. It comes from the dual, so an inexact root can only
  /// make it too large.
  virtual double support(std::span<const double> v) const = 0;
};

std::shared_ptr<const DivergenceBall> make_tv_ball(const Layout& layout, double radius);
std::shared_ptr<const DivergenceBall> make_kl_ball(const Layout& layout, double radius);

}  // namespace saddle
