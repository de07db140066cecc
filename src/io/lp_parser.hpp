#pragma once

#include "io/lp_lexer.hpp"
#include "io/program_file.hpp"

namespace saddle {

/// The CPLEX LP format, a statement at a time. Throws InputError, with the file and the line.
class LpParser {
 public:
  LpParser(LineReader& lines, ProgramFile& file)
      : lexer_(lines, variables_), path_(lines.path()), file_(file) {}

  /// Returns false once the file is done.
  bool parse_statement();

 private:
  enum class Kind : char { Continuous, Integer, Binary };

  void parse_objective();
  void parse_row();
  void parse_bound();
  void set_bound(Index j, double comparison, double limit);
  void finish();

  /// Gives each variable and its coefficient to `add`, and returns the constant.
  double parse_sum(FunctionRef<void(Index, double)> add);
  void parse_quadratic(double sign);
  double parse_signs();
  double parse_coefficient();
  double parse_limit();
  double parse_comparison();
  Index parse_variable();
  bool is_next(LpToken::Kind kind) { return lexer_.peek().kind == kind; }
  /// How many signs come before a number or an infinity, if that is what comes next.
  std::optional<std::size_t> limit_ahead();
  bool is_lone_number_next();
  [[noreturn]] void refuse_next(std::string_view expected);

  NameTable variables_;
  LpLexer lexer_;
  std::string path_;
  ProgramFile& file_;
  std::vector<Kind> kinds_;
  std::optional<LpSection> section_;
  Index last_line_ = 0;  // of the latest limit
  Names unused_variables_;
  Names formula_names_;
};

}  // namespace saddle
