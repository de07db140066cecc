#include "io/mps_builder.hpp"

#include <algorithm>
#include <limits>

#include "io/numbers.hpp"
#include "linalg/vectors.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

constexpr double not_given = std::numeric_limits<double>::quiet_NaN();
constexpr std::size_t longest_name = 4096;

template <class... Args>
[[noreturn]] void conflict(fmt::format_string<Args...> message, Args&&... args) {
  throw MpsConflict(fmt::format(message, std::forward<Args>(args)...));
}

void add_name(NameTable& table, std::string_view name) {
  if (name.size() > longest_name)
    reject("a name is longer than the limit of {} bytes", longest_name);
  table.add(name);
}

Interval row_bounds(char type, double side, double range) {
  if (std::isnan(range)) return {type == 'l' ? -infinity : side, type == 'g' ? infinity : side};
  const bool extends_down = type == 'l' || (type == 'e' && range < 0);
  const double width = std::abs(range);
  if (width == infinity) return {extends_down ? -infinity : side, extends_down ? side : infinity};
  return extends_down ? Interval{side - width, side} : Interval{side, side + width};
}

}  // namespace

Index MpsBuilder::row(std::string_view name) const {
  const Index position = row_names_.find(name);
  if (position == NameTable::absent) reject("ROWS has no row {}", in_quotes(name));
  return position;
}

Index MpsBuilder::column(std::string_view name) const {
  const Index position = columns_.find(name);
  if (position == NameTable::absent) reject("COLUMNS has no column {}", in_quotes(name));
  return position;
}

void MpsBuilder::add_row(std::string_view type, std::string_view name) {
  if (type.size() != 1 || type.find_first_of("nelg") != 0) {
    reject("a row's type must be N, E, L or G, not {}", in_quotes(type));
  }
  if (row_names_.find(name) != NameTable::absent)
    conflict("the row {} appears twice", in_quotes(name));
  const bool is_free = type == "n";
  if (is_free &&
      (objective_name_.empty() ? objective_ == NameTable::absent : name == objective_name_)) {
    objective_ = row_names_.size();
  }
  add_name(row_names_, name);
  rows_.push_back({type[0], is_free ? -1 : constraints_++, -1, {not_given, not_given}});
}

void MpsBuilder::begin_column(std::string_view name, bool is_integer) {
  if (columns_.size() > 0 && columns_[columns_.size() - 1] == name) {
    if (is_integer_.back() != is_integer)
      conflict("the column {} lies on both sides of an integer marker", in_quotes(name));
    return;
  }
  if (has_column(name)) {
    conflict("the column {} comes back after other columns; keep its entries together",
             in_quotes(name));
  }
  add_name(columns_, name);
  file_.c.push_back(0);
  file_.lower.push_back(not_given);
  file_.upper.push_back(not_given);
  is_integer_.push_back(is_integer);
}

bool MpsBuilder::add_late_column(std::string_view name) {
  if (has_column(name)) return false;
  begin_column(name, false);
  late_columns_.push_back(in_quotes(name));
  return true;
}

void MpsBuilder::add_coefficient(Index row, double value) {
  const Index current = columns_.size() - 1;
  const Index constraint = rows_[row].constraint;
  if (constraint < 0 && row != objective_) return;
  if (std::exchange(rows_[row].last_column, current) == current) {
    conflict("the column {} has two entries in the row {}; give one", in_quotes(columns_[current]),
             in_quotes(row_names_[row]));
  }
  if (row == objective_) {
    file_.c.back() = value;
  } else {
    file_.A.add(constraint, current, value);
  }
}

// Only Q's symmetric part matters, so a full matrix need not be symmetric.
void MpsBuilder::add_quadratic(Index first, Index second, double value,
                               bool stands_for_both_triangles) {
  if (first == second) return file_.Q.add(first, first, value);
  if (stands_for_both_triangles) {
    triangle_pairs_.emplace_back(std::max(first, second), std::min(first, second));
  }
  const double share = stands_for_both_triangles ? value : value / 2;
  file_.Q.add(first, second, share);
  file_.Q.add(second, first, share);
}

void MpsBuilder::assign(double& slot, double value, bool counts, std::string_view what,
                        std::string_view name) {
  if (!counts && std::isnan(slot)) {
    conflict(
        "a second set gives the {} of {}, which some readers would use and others would not; "
        "keep one set",
        what, in_quotes(name));
  }
  if (counts && !std::isnan(slot) && slot != value) {
    conflict("the {} of {} is given twice, as {} and as {}", what, in_quotes(name), slot, value);
  }
  if (counts) slot = value;
  has_ignored_sets_ = has_ignored_sets_ || !counts;
}

void MpsBuilder::set_row_value(RowValue which, Index row, double value, bool counts) {
  assign(rows_[row].values[which], value, counts, which == Side ? "right-hand side" : "range",
         row_names_[row]);
}

void MpsBuilder::set_bound(Bound side, Index column, double value, bool counts) {
  assign((side == Lower ? file_.lower : file_.upper)[column], value, counts,
         side == Lower ? "lower bound" : "upper bound", columns_[column]);
}

void MpsBuilder::mark_binary(Index column, bool counts) {
  if (counts) return binaries_.push_back(column);
  set_bound(Lower, column, 0, false);
  set_bound(Upper, column, 1, false);
}

void MpsBuilder::finish_sense() {
  file_.maximizes = stated_sense_.value_or(has_maximizing_comment_);
  if (!has_maximizing_comment_ || stated_sense_ == true) return;
  file_.notices.emplace_back(
      file_.maximizes ? "the comment *SENSE:Maximize gives the file's sense; --minimize and "
                        "--maximize override it"
                      : "the comment *SENSE:Maximize disagrees with OBJSENSE, which holds");
}

void MpsBuilder::finish_rows() {
  if (!objective_name_.empty() && objective_ == NameTable::absent) {
    reject("OBJNAME names {}, which is not a row of type N", in_quotes(objective_name_));
  }
  Names names = row_names_.take_names();
  for (Index i = 0; i < std::ssize(rows_); ++i) {
    const Row& entry = rows_[i];
    const double side = std::isnan(entry.values[Side]) ? 0 : entry.values[Side];
    if (i == objective_ && side != 0) file_.constant = -side;
    if (entry.constraint < 0) continue;
    const Interval bounds = row_bounds(entry.type, side, entry.values[Range]);
    file_.row_lower.push_back(bounds.least);
    file_.row_upper.push_back(bounds.most);
    file_.row_names.push_back(std::move(names[i]));
  }
  if (const Index extra = std::ssize(rows_) - constraints_ - 1; extra > 0) {
    file_.notices.push_back(fmt::format("{} further rows of type N are left out", extra));
  }
}

void MpsBuilder::finish_columns() {
  for (const Index j : binaries_) {
    file_.lower[j] = std::fmax(file_.lower[j], 0);
    file_.upper[j] = std::fmin(file_.upper[j], 1);
  }
  Index negative_uppers = 0;
  Index binaries = 0;
  for (std::size_t j = 0; j < file_.c.size(); ++j) {
    double& lower = file_.lower[j];
    double& upper = file_.upper[j];
    const bool is_binary = is_integer_[j] && std::isnan(lower) && std::isnan(upper);
    const bool is_negative = std::isnan(lower) && upper < 0;
    if (std::isnan(upper)) upper = is_binary ? 1 : infinity;
    if (std::isnan(lower)) lower = is_negative ? -infinity : 0;
    binaries += is_binary ? 1 : 0;
    negative_uppers += is_negative ? 1 : 0;
  }
  file_.note_relaxed(std::ranges::count(is_integer_, true));
  file_.note(binaries, "integer variable", "without bounds, and taken to lie in [0, 1]");
  file_.note(negative_uppers, "variable",
             "taken as unbounded below, for a negative upper bound and no lower one");
  file_.note(std::ssize(late_columns_), "variable",
             "not in COLUMNS, and so in no row: " + listed(late_columns_));
  file_.variable_names = columns_.take_names();
}

void MpsBuilder::finish_quadratic() {
  std::ranges::sort(triangle_pairs_);
  const auto twice = std::ranges::adjacent_find(triangle_pairs_);
  if (twice == triangle_pairs_.end()) return;
  reject(
      "QUADOBJ lists the pair {}, {} twice, but holds one triangle; use QMATRIX for a full matrix",
      in_quotes(columns_[twice->first]), in_quotes(columns_[twice->second]));
}

void MpsBuilder::finish() {
  finish_sense();
  finish_quadratic();
  finish_rows();
  finish_columns();
  if (has_ignored_sets_) {
    file_.notices.emplace_back("only the first set of right-hand sides, ranges and bounds is used");
  }
}

}  // namespace saddle
