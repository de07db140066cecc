#pragma once

#include <array>
#include <span>
#include <vector>

#include "parallel/layout.hpp"
#include "parallel/memory.hpp"

namespace saddle {

/// X minimises and Y maximises.
enum class Player { X, Y };

inline constexpr std::array players = {Player::X, Player::Y};

constexpr Player opponent(Player player) { return player == Player::X ? Player::Y : Player::X; }

/// F = (grad_x f, -grad_y f): this is the sign of a player's gradient in it.
constexpr double sign_of(Player player) { return player == Player::X ? 1 : -1; }

template <class T>
struct PerPlayer {
  T x;
  T y;
  T& operator[](Player player) { return player == Player::X ? x : y; }
  const T& operator[](Player player) const { return player == Player::X ? x : y; }
};

/// How x and y are split over the ranks.
using Space = PerPlayer<Layout>;

/// One rank's part of z = (x, y): its x entries and then its y entries, in one array.
class Point {
 public:
  Point() = default;
  explicit Point(const Space& space, double value = 0)
      : values_(space.x.local_size() + space.y.local_size(), value),
        x_size_(space.x.local_size()) {}

  std::size_t size() const { return values_.size(); }
  double& operator[](std::size_t i) { return values_[i]; }
  double operator[](std::size_t i) const { return values_[i]; }

  /// Where a player's entries start.
  std::size_t offset(Player player) const { return player == Player::X ? 0 : x_size_; }

  std::span<double> all() { return values_; }
  std::span<const double> all() const { return values_; }
  std::span<double> of(Player player) { return part(all(), player); }
  std::span<const double> of(Player player) const { return part(all(), player); }
  std::span<double> x() { return of(Player::X); }
  std::span<const double> x() const { return of(Player::X); }
  std::span<double> y() { return of(Player::Y); }
  std::span<const double> y() const { return of(Player::Y); }

 private:
  template <class T>
  std::span<T> part(std::span<T> values, Player player) const {
    return player == Player::X ? values.first(x_size_) : values.subspan(x_size_);
  }

  LongVector<double> values_;
  std::size_t x_size_ = 0;
};

/// The layout of whole Points, as one vector for PETSc's solvers.
Layout stacked_layout(const Space& space);

}  // namespace saddle
