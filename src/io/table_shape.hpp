#pragma once

#include "io/table_columns.hpp"

namespace saddle {

/// How a table is laid out, as told from its first lines.
struct TableShape {
  char delimiter = ' ';
  std::size_t lines_before_data = 0;  ///< Title, comments and header.
  bool has_header = false;
  /// Those without a name at the header's start are RowNames, and all the others Numbers.
  TableColumns columns;
  /// The first row was taken as data, but counts up or begins with a name.
  bool may_have_numeric_header = false;
  std::vector<std::string> remarks;
  std::vector<std::string> notices;
};

TableShape detect_shape(std::string_view preview, const TableOptions& options);

}  // namespace saddle
