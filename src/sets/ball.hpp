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

 private:
  Comm comm_;
  double radius_;
};

}  // namespace saddle
