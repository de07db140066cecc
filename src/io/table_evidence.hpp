#pragma once

#include <array>

#include "io/name_table.hpp"
#include "io/table_cells.hpp"
#include "io/table_columns.hpp"

namespace saddle {

/// How one rank's cells spell their numbers. Only the whole table tells whether that is clear.
class Spellings {
 public:
  explicit Spellings(std::size_t columns)
      : kinds_(columns * kinds_a_column, 0), marked_(2 * columns, 0) {}

  void see(std::size_t column, std::string_view text, const Cell& cell);

  /// Collective. Throws InputError if the numbers could be read in two ways.
  void require_clear(const Comm& comm, const TableColumns& columns, char delimiter);

  // After that, these hold on all ranks.
  bool has(std::size_t column, Cell::Kind kind) const {
    return kinds_[column * kinds_a_column + kind] > 0;
  }
  bool may_group_by_points() const { return marks_[Point] > 0 && marks_[CertainPoint] == 0; }
  bool may_group_by_commas() const { return marks_[Comma] > 0 && marks_[CertainComma] == 0; }
  bool has_decimal_commas() const { return marks_[Comma] > 0; }

 private:
  enum Mark { Point, CertainPoint, Comma, CertainComma, Marks };
  static constexpr std::size_t kinds_a_column = Cell::Gap;

  std::array<double, Marks> marks_{};
  std::vector<double> kinds_;
  std::vector<double> marked_;  // whether a column has numbers without a mark, and with one
};

/// Collective. Gives the column the categories of all ranks, and returns the place there of each of
/// this rank's.
std::vector<Index> merge_categories(const Comm& comm, const NameTable& own, TableColumn& column);

}  // namespace saddle
