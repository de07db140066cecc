#include "judge/floors.hpp"

#include <algorithm>

#include "linalg/vectors.hpp"

namespace saddle {
namespace {

// The small data are those at this quantile, but at most the allowance above the least. A row under
// them counts as at most that many times its size.
constexpr double tiny_share = 0.05;
constexpr double tiny_row_allowance = 100;

// Real files hold a few data that are only the rounding error of whatever wrote them.
constexpr double noise_level = 1e-12;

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
  PerPlayer<double> small{};
  for (const Player player : players) {
    const double quantile = data_[player].quantile(comm, tiny_share);
    const double least = data_[player].least_from(comm, noise_level * quantile);
    small[player] = std::min(quantile, tiny_row_allowance * least);
    if (data_[player].least_from(comm, 0) < least) ceiling_ = 1;
  }
  if (!is_program_) small.x = small.y = std::min(small.x, small.y);
  for (const Player player : players) {
    floor_[player] = (is_program_ ? 1 : system_floor_share) *
                     std::min(small[player], largest_without_datum_[player]);
    small_[player] = small[player] < infinity ? small[player] : 0;
  }
}

double Floors::size_of(Player player, double terms, double datum, double scale) const {
  if (datum <= sum_rounding * small_[player])
    return std::max(terms, std::min(floor_[player], ceiling_ * scale));
  return is_program_ ? std::clamp(small_[player], terms, tiny_row_allowance * terms) : terms;
}

}  // namespace saddle
