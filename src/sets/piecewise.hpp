#pragma once

#include <algorithm>
#include <vector>

#include "linalg/vectors.hpp"
#include "sets/block.hpp"

namespace saddle {

/// g(v) = max(left v, right v) on [lower, upper], with left <= right. That covers a bound, |v|, and
/// the price of an LP row's multiplier.
struct Piece {
  double lower = -infinity;
  double upper = infinity;
  double left = 0;
  double right = 0;

  /// For a step above 0.
  double prox(double v, double step) const {
    return std::clamp(v - std::clamp(v, step * left, step * right), lower, upper);
  }

  /// Whether the prox is constant around v, so that the entry is stuck at a bound or at the kink.
  bool is_stuck(double v, double step) const {
    const double shrunk = v - std::clamp(v, step * left, step * right);
    return shrunk <= lower || shrunk >= upper || (left < right && shrunk == 0);
  }
};

/// A Piece for each entry: the orthant, boxes, the l1 norm and the support function of a box.
class Piecewise final : public Block {
 public:
  /// Collective. `piece_of(i)` describes this rank's entry i.
  Piecewise(const Layout& layout, FunctionRef<Piece(std::size_t)> piece_of);

  Piece operator[](std::size_t i) const { return {lower_[i], upper_[i], left_[i], right_[i]}; }
  bool has_slopes() const { return has_slopes_; }

  void prox(std::span<double> values, std::size_t first, double step) const override;
  bool is_separable() const override { return true; }
  bool is_bounded() const override { return is_bounded_; }
  double value(std::span<const double> point) const override;
  double support(std::span<const double> v) const override;
  bool allows_any_scaling() const override { return true; }
  std::optional<Barrier> barrier() const override { return Barrier{this}; }
  BlockPointer scaled(std::span<const double> d) const override;
  BlockPointer moved(const Redistribution& move) const override;
  void describe(Checksum& checksum) const override;

 private:
  /// One number for all entries where they agree, which spares a step the memory traffic.
  class Column {
   public:
    explicit Column(double common) : common_(common) {}
    void append(std::size_t i, std::size_t size, double value);
    double operator[](std::size_t i) const { return values_.empty() ? common_ : values_[i]; }
    std::vector<double> expanded(std::size_t size) const {
      return values_.empty() ? std::vector(size, common_) : values_;
    }
    bool is_all(double value) const { return values_.empty() && common_ == value; }

    /// Calls use(at), where at is the common number or points to entry `first`.
    template <class Use>
    void read(std::size_t first, const Use& use) const {
      if (values_.empty()) return use(common_);
      use(values_.data() + first);
    }

   private:
    double common_;
    std::vector<double> values_;
  };

  Column lower_{-infinity};
  Column upper_{infinity};
  Column left_{0};
  Column right_{0};
  bool has_slopes_ = false;
  bool is_bounded_ = false;
};

}  // namespace saddle
