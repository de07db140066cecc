#pragma once

#include "load/input_record.hpp"

namespace saddle {

// From a table's cells to a model's features and targets. The functions on entries are collective.

/// A copy of one column.
Entries column_of(const Entries& entries, Index column);

/// Removes the rows with a gap in a column for which `matters`, and returns their count.
Index drop_incomplete_rows(Entries& cells, Entries& gaps, FunctionRef<bool(Index)> matters);

/// The count of each column's gaps, and the mean of its other cells.
struct ColumnMeans {
  ColumnMeans(const Entries& cells, const Entries& gaps);

  std::vector<double> gap_counts;
  std::vector<double> means;
};

/// A model's column, and the one in a table that it is read from.
struct Match {
  const InputColumn* wanted;
  const TableColumn* found;
};

/// The features in the order of `matches`. A category that the model does not know has none, and is
/// added to `unknown`.
Entries encode(Entries cells, const Entries& gaps, std::span<const Match> matches, Names& unknown);

/// Like "age" and "sex=F". Empty if the columns have no names and each is one feature.
Names feature_names(const DataRecord& data);

void append_ones(Entries& entries);

}  // namespace saddle
