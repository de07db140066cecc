#pragma once

#include <array>

#include "io/table_columns.hpp"

namespace saddle {

/// What the user has said of a data set's table, beyond TableOptions.
struct DataChoices {
  bool has_target = true;  ///< False if the targets are in another file.
  std::optional<std::string> target = {};
  std::optional<std::string> categories = {};
  bool allows_gaps = false;
  bool classifies = false;
};

/// A first column of text that seldom repeats names the rows, a column of words is a category, and
/// any other text is refused. Returns the target's position, and adds to `notices`.
std::optional<Index> plan_data_set(TableColumns& columns, const TableOptions& options,
                                   const DataChoices& choices, std::vector<std::string>& notices);

/// The first of those rules alone.
void settle_row_names(TableColumns& columns, const TableOptions& options);

/// A column of targets holds numbers, or for a classifier any two labels.
void plan_target(TableColumn& column, bool classifies);

/// Two categories that differ only in letter case, blanks or points, if there are any.
std::optional<std::array<std::string, 2>> find_look_alikes(const TableColumn& column);

/// Refuses categories that only the whole table shows to be something else.
void require_categories(const TableColumn& column, Index rows);

}  // namespace saddle
