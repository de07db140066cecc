#pragma once

#include <limits>

#include "linalg/point.hpp"
#include "linalg/size_histogram.hpp"

namespace saddle {

/// How the two players' sizes relate.
enum class Sizing {
  Program,  ///< Costs size the multipliers, and bounds the variables. Neither speaks for the other.
  System,   ///< A datum of either player drives both.
};

/// The sizes of conditions whose own terms all but vanish, such as x1 - x2 = 0 near x = 0. They
/// come from the problem's small data, so no large number can raise them. All is in equilibrated
/// units.
class Floors {
 public:
  explicit Floors(Sizing sizing) : is_program_(sizing == Sizing::Program) {}

  /// A condition with the constant `datum`, which may be 0. One that is loose has no say.
  void add_condition(Player player, double terms, double datum, bool is_loose);
  /// An entry of this size near a bound other than 0.
  void add_bounded_entry(Player player, double size) { data_[opponent(player)].add(size); }
  /// Collective. Comes after all that is added, and before what follows.
  void total(const Comm& comm);

  /// What the force of such a condition is measured against. `scale` has equilibrated it.
  double size_of(Player player, double terms, double datum, double scale) const;
  /// The most that a floor may be in the user's units. It is 1 if some data were taken for noise,
  /// since those might be the real ones beside a mass of huge ones.
  double ceiling() const { return ceiling_; }
  /// The size of the small data that the player's conditions balance, or 0 if there are none.
  double small_force(Player player) const { return small_[player]; }
  /// An entry that is nearer than this to its bound is all but there.
  double small_way(Player player) const { return is_program_ ? small_[opponent(player)] : 0; }

 private:
  bool is_program_;
  PerPlayer<SizeHistogram> data_;
  PerPlayer<double> largest_without_datum_{};
  PerPlayer<double> small_{};
  PerPlayer<double> floor_{};
  double ceiling_ = std::numeric_limits<double>::infinity();
};

}  // namespace saddle
