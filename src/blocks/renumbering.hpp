#pragma once

#include <optional>
#include <vector>

#include "matrix/ghosts.hpp"

namespace saddle {

/// Where an unknown should go: a rank, which sorts what it gets by the keys.
struct Place {
  int rank;
  double key;
};

/// New numbers for the entries of a distributed vector. Some entries may be left out, and some
/// numbers unused. All that is not an accessor is collective.
class Renumbering {
 public:
  static constexpr PetscInt left_out = -1;

  Renumbering(Layout from, Layout to, std::vector<PetscInt> numbers);

  /// An entry with a negative rank is left out. Equal keys keep their order.
  static Renumbering to_places(const Layout& from, std::span<const Place> places);
  static Renumbering identity(const Layout& layout);
  /// Each rank deals its entries out so that number % count is the entry's label.
  static Renumbering interleaving(const Layout& from, std::span<const int> labels, int count);

  Renumbering followed_by(const Renumbering& next) const;

  const Layout& from() const { return from_; }
  const Layout& to() const { return to_; }
  const std::vector<PetscInt>& numbers() const { return numbers_; }

  /// Unused numbers get 0.
  void forward(std::span<const double> values, std::span<double> moved) const;
  std::vector<double> forward(std::span<const double> values) const;
  /// Entries that were left out get 0.
  void back(std::span<const double> moved, std::span<double> values) const;

  /// factor M + diag(diagonal), with its rows renumbered by this and its columns by `columns`.
  /// `diagonal` is in the new numbers, or empty.
  ///
  /// Assemblers leave up to half of the entries as mere rounding errors of their row. Those are
  /// dropped if there are `column_scales`, which bring the old columns to one unit.
  Matrix matrix(Mat original, const Renumbering& columns, double factor = 1,
                std::span<const double> diagonal = {},
                std::optional<std::span<const double>> column_scales = {}) const;

 private:
  Layout from_;
  Layout to_;
  std::vector<PetscInt> numbers_;
  std::vector<PetscInt> remote_;  // the numbers that other ranks own
  GhostExchange exchange_;
};

}  // namespace saddle
