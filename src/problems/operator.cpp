#include "problems/operator.hpp"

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
    if (const Prox* map = prox_of(player)) map->describe(checksum, space_[player]);
  }
}

bool Operator::is_separable(Player player) const {
  return prox_of(player) == nullptr || prox_of(player)->is_separable();
}

bool Operator::is_bounded(Player player) const {
  return prox_of(player) != nullptr && prox_of(player)->is_bounded();
}

void Operator::prox(Point& z, double step) const {
  for (const Player player : players) {
    if (const Prox* map = prox_of(player)) map->apply(z.of(player), 0, step);
  }
}

}  // namespace saddle
