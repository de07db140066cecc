#pragma once

#include "linalg/vectors.hpp"
#include "sets/prox.hpp"

namespace saddle {

class BallProjection final : public Prox {
 public:
  BallProjection(Comm comm, double radius) : comm_(comm), radius_(radius) {}

  void apply(std::span<double> values, std::size_t /*first*/, double /*step*/) const override {
    const double length = norm(comm_, values);
    if (length > radius_) scale(values, radius_ / length);
  }

  bool is_bounded() const override { return true; }

  std::shared_ptr<const Prox> moved(const Redistribution& /*move*/) const override {
    return std::make_shared<BallProjection>(comm_, radius_);
  }

  void describe(Checksum& checksum, const Layout& /*layout*/) const override {
    checksum.add("ball", radius_);
  }

 private:
  Comm comm_;
  double radius_;
};

}  // namespace saddle
