#include "problems/floors.hpp"

#include <algorithm>

#include "linalg/vectors.hpp"

namespace saddle {
namespace {

// Real files hold a few data that are only the rounding error of whatever wrote them. So this share
// may lie under the small ones, and each such row counts as at most this many times its size.
constexpr double tiny_share = 0.05;
constexpr double tiny_row_allowance = 100;

// A system's solution may fade with the distance from its data, and should be right there too.
constexpr double system_floor_share = 1e-2;

}  // namespace

void Floors::add_condition(Player player, double terms, double datum, bool is_loose) {
  if (datum == 0) {
    largest_without_datum_[player] = std::max(largest_without_datum_[player], terms);
  } else if (!is_loose) {
    data_[player].add(is_program_ ? datum : std::max(terms, datum));
  }
}

void Floors::total(const Comm& comm) {
  const auto [x, y] = comm.max(std::array{largest_without_datum_.x, largest_without_datum_.y});
  largest_without_datum_ = {x, y};
  PerPlayer<double> small{data_.x.quantile(comm, tiny_share), data_.y.quantile(comm, tiny_share)};
  if (!is_program_) small.x = small.y = std::min(small.x, small.y);
  for (const Player player : players) {
    floor_[player] = (is_program_ ? 1 : system_floor_share) *
                     std::min(small[player], largest_without_datum_[player]);
    small_[player] = small[player] < infinity ? small[player] : 0;
  }
}

double Floors::size_of(Player player, double terms, double datum) const {
  if (datum <= sum_rounding * small_[player]) return std::max(terms, floor_[player]);
  return is_program_ ? std::clamp(small_[player], terms, tiny_row_allowance * terms) : terms;
}

}  // namespace saddle
