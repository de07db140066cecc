#include "operators/operator.hpp"

#include "parallel/fail.hpp"

namespace saddle {

void Operator::evaluate(const Point& z, Point& gradient) {
  sweep(z, [&](const Slice& slice) { slice.store_in(gradient); });
}

std::unique_ptr<Operator> Operator::sampled(const Sampling& /*sampling*/) {
  reject("this problem cannot be sampled");
}

void Operator::describe(Checksum& checksum) const {
  for (const Player player : players) {
    checksum.add("size", static_cast<double>(space_[player].size()));
    sets_[player].describe(checksum);
  }
}

void Operator::prox(Point& z, double step) const {
  for (const Player player : players) sets_[player].prox(z.of(player), 0, step);
}

}  // namespace saddle
