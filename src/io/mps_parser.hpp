#pragma once

#include <map>
#include <set>

#include "io/mps_builder.hpp"
#include "io/mps_fields.hpp"
#include "io/program_file.hpp"

namespace saddle {

/// The syntax of MPS and QPS, a line at a time. Throws InputError.
class MpsParser {
 public:
  explicit MpsParser(ProgramFile& file) : builder_(file) {}

  void parse(std::string_view line);
  void finish();

 private:
  enum class Section {
    Start,
    Sense,
    ObjectiveName,
    Rows,
    LazyRows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    Triangle,
    Square,
    End
  };

  bool parse_heading(std::string_view line, const MpsFields& fields);
  void parse_comment(std::string_view line);
  bool declare_new_columns(const MpsFields& fields);
  void parse_data(const MpsFields& fields);
  void parse_column(const MpsFields& fields);
  void parse_row_values(const MpsFields& fields);
  void parse_bound(const MpsFields& fields);
  void parse_quadratic(const MpsFields& fields);
  bool is_first_set(std::string_view name);

  MpsBuilder builder_;
  Section section_ = Section::Start;
  std::set<Section> seen_;
  std::map<Section, std::string> first_set_;
  bool prefers_fixed_form_ = false;
  bool is_integer_ = false;
};

}  // namespace saddle
