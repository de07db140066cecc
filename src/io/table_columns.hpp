#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "parallel/comm.hpp"

namespace saddle {

struct TableColumn {
  enum class Use { Numbers, Categories, RowNames, LeftOut };

  /// What its first rows hold.
  struct Sample {
    Index values = 0;  ///< Numbers, percentages and booleans.
    Index texts = 0;
    Index distinct = 0;  ///< Among both.
    std::string first_value = {};
    std::string first_text = {};
    bool counts_up = false;  ///< As row numbers do.
  };

  Index position = 0;  ///< In the file, from 0.
  std::string name = {};
  Sample sample = {};

  // How to read it.
  Use use = Use::Numbers;
  bool allows_gaps = false;
  bool takes_marks_as_categories = false;  ///< Then NA is a category, and only an empty cell a gap.
  std::string_view gap_advice = {};
  std::string_view text_advice = {};

  // What the reading found.
  Index index = -1;  ///< Its column in the entries, if it has one.
  /// In ascending order. A cell's entry is its category's place here, from 1.
  std::vector<std::string> categories = {};

  bool has_percentages = false;
  bool has_plain_numbers = false;  ///< Other than 0.

  bool is_read() const { return use == Use::Numbers || use == Use::Categories; }
  /// For messages: the name in quotes, or else "column 3".
  std::string label() const;
};

using TableColumns = std::vector<TableColumn>;

/// Settles what a table leaves open.
struct TableOptions {
  std::optional<bool> has_header = {};
  std::optional<bool> has_row_names = {};
  std::optional<std::string> ignored = {};  ///< Names or positions, between commas.
  bool gaps_are_zero = false;
  /// For a data set, whose columns may hold text: decides how to read those that are still Numbers.
  /// It runs on all ranks alike, and replaces `plan_matrix`.
  std::function<void(TableColumns&)> plan = {};
  std::optional<std::string> header_cell = {};  ///< Tells the header from other rows of text.
  /// Whether the first row is the header, where the caller can tell from its cells.
  std::function<std::optional<bool>(const std::vector<std::string_view>&)> is_header = {};
};

/// Leading columns of text name the rows, and all the others hold numbers.
void plan_matrix(TableColumns& columns, const TableOptions& options);

/// Carries out `ignored`, once the row names are settled.
void leave_out(TableColumns& columns, const TableOptions& options);

/// The column of that name, in this or else in any letter case. Throws InputError if there are two.
TableColumn* column_named(TableColumns& columns, std::string_view name);

/// The same, or by a position from 1 that does not count row names. Throws InputError if none fits.
TableColumn& find_column(TableColumns& columns, std::string_view name_or_position);

/// The same for several, between commas.
std::vector<TableColumn*> find_columns(TableColumns& columns, std::string_view list);

Index count_of(const TableColumns& columns, TableColumn::Use use);

/// Whether a row or a column of this name is likely to sum the others.
bool names_a_total(std::string_view name);

}  // namespace saddle
