#pragma once

#include <deque>

#include "io/line_reader.hpp"
#include "io/name_table.hpp"

namespace saddle {

enum class LpSection {
  Minimize,
  Maximize,
  Rows,
  Bounds,
  Integers,
  Binaries,
  SemiContinuous,
  Sets,
  UserCuts,
  GeneralRows,
  End
};

struct LpToken {
  enum Kind { Name, Label, Number, Sign, Comparison, Symbol, Heading, EndOfFile };

  Kind kind = EndOfFile;
  std::string text = {};  ///< A label's is without its colon.
  double value = 0;       ///< For a sign or a comparison -1 or 1, as in - and <=, and 0 for =.
  LpSection section = LpSection::End;
  Index line = 0;

  bool is(char symbol) const { return kind == Symbol && text[0] == symbol; }
};

/// Splits the CPLEX LP format into tokens. Throws InputError.
class LpLexer {
 public:
  /// The variables so far tell a name from a heading that is spelled the same.
  LpLexer(LineReader& lines, const NameTable& variables) : lines_(lines), variables_(variables) {}

  const LpToken& peek(std::size_t ahead = 0);
  LpToken take();

  bool has_blank_delimited_names() const { return has_blank_delimited_names_; }

  /// Blames the line of the next token.
  [[noreturn]] void refuse(std::string_view message);

 private:
  bool next_line();
  void skip_blanks();
  LpToken scan();
  std::optional<LpToken> scan_heading();
  std::optional<LpToken> scan_whole_word();
  std::optional<LpToken> scan_operator();
  std::optional<LpToken> scan_number();
  LpToken scan_name(std::size_t length);
  LpToken cut(LpToken::Kind kind, std::size_t length, double value = 0);

  LineReader& lines_;
  const NameTable& variables_;
  std::deque<LpToken> ahead_;
  std::string_view rest_;  // of the line
  bool is_indented_ = false;
  bool has_blank_delimited_names_ = false;
  bool is_within_term_ = false;
  bool follows_bracket_ = false;
  std::optional<LpSection> section_;
};

}  // namespace saddle
