#pragma once

#include "load/features.hpp"

namespace saddle {

/// Which of a new table's columns a model reads.
struct Matching {
  std::vector<InputColumn> wanted;
  std::vector<Index> positions = {};  ///< Of each of those in the table.
  std::optional<Index> target = {};
  bool is_by_name = false;
};

/// Matches by name where both sides have names, and else by position. Plans to read those columns,
/// and no others. Throws InputError.
Matching match_columns(TableColumns& columns, const TableOptions& options, const DataRecord& model,
                       const std::optional<std::string>& target_name);

/// Yes for a row with all of the model's names, and no for one with one of its categories.
std::optional<bool> is_header_for(const DataRecord& model,
                                  const std::vector<std::string_view>& cells);

/// Whether a classifier's labels are words, as opposed to numbers or booleans.
bool has_text_labels(const DataRecord& model);

}  // namespace saddle
