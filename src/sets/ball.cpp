// The points within a radius of 0.

#include "linalg/vectors.hpp"
#include "matrix/redistribution.hpp"
#include "sets/table.hpp"

namespace saddle {
namespace {

class EuclideanBall final : public Block {
 public:
  EuclideanBall(const Layout& layout, double radius) : Block(layout), radius_(radius) {}

  void prox(std::span<double> values, std::size_t /*first*/, double /*step*/) const override {
    const double length = norm(comm(), values);
    if (length > radius_) scale(values, radius_ / length);
  }

  bool is_bounded() const override { return true; }
  double support(std::span<const double> v) const override { return radius_ * norm(comm(), v); }

  BlockPointer moved(const Redistribution& move) const override {
    return std::make_shared<EuclideanBall>(move.layout(), radius_);
  }

  void describe(Checksum& checksum) const override { checksum.add("ball", radius_); }

 private:
  double radius_;
};

}  // namespace

BlockPointer make_block(const Ball& ball, const SetPlace& place) {
  return std::make_shared<EuclideanBall>(place.layout, place.radius(ball.radius));
}

}  // namespace saddle
