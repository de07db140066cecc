#pragma once

#include <array>
#include <optional>

#include "io/name_table.hpp"
#include "io/program_file.hpp"
#include "saddle/error.hpp"

namespace saddle {

/// A well-formed line contradicts an earlier one, and readers disagree on which then holds.
class MpsConflict : public InputError {
 public:
  using InputError::InputError;
};

/// The meaning of an MPS file's statements, gathered into a ProgramFile. Throws InputError.
class MpsBuilder {
 public:
  enum RowValue { Side, Range };
  enum Bound { Lower, Upper };

  explicit MpsBuilder(ProgramFile& file) : file_(file) {}

  Index row(std::string_view name) const;
  Index column(std::string_view name) const;
  bool has_column(std::string_view name) const { return columns_.find(name) != NameTable::absent; }
  bool has_name(std::string_view name) const {
    return has_column(name) || row_names_.find(name) != NameTable::absent;
  }
  bool is_objective(std::string_view name) const { return row(name) == objective_; }

  void set_sense(bool maximizes) { stated_sense_ = maximizes; }
  void note_maximizing_comment() { has_maximizing_comment_ = true; }
  void name_objective(std::string_view name) { objective_name_ = name; }
  void add_row(std::string_view type, std::string_view name);
  void begin_column(std::string_view name, bool is_integer);
  /// After COLUMNS. Returns whether the name was new.
  bool add_late_column(std::string_view name);
  void add_coefficient(Index row, double value);
  void mark_integer(Index column) { is_integer_[column] = true; }
  void add_quadratic(Index first, Index second, double value, bool stands_for_both_triangles);

  /// A value of a later set, whose `counts` is false, is ignored.
  void set_row_value(RowValue which, Index row, double value, bool counts);
  void set_bound(Bound side, Index column, double value, bool counts);
  /// Other bounds may narrow its [0, 1].
  void mark_binary(Index column, bool counts);

  void finish();

 private:
  struct Row {
    char type;
    Index constraint;  // its place among the rows that are not of type n
    Index last_column = -1;
    std::array<double, 2> values;  // by RowValue; NaN until given
  };

  void assign(double& slot, double value, bool counts, std::string_view what,
              std::string_view name);
  void finish_sense();
  void finish_rows();
  void finish_columns();
  void finish_quadratic();

  ProgramFile& file_;
  NameTable row_names_;
  NameTable columns_;
  std::vector<Row> rows_;
  std::vector<bool> is_integer_;
  std::vector<Index> binaries_;
  Names late_columns_;
  std::vector<std::pair<PetscInt, PetscInt>> triangle_pairs_;
  std::string objective_name_;
  Index objective_ = NameTable::absent;
  Index constraints_ = 0;
  bool has_ignored_sets_ = false;
  std::optional<bool> stated_sense_;
  bool has_maximizing_comment_ = false;
};

}  // namespace saddle
