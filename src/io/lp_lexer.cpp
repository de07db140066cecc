#include "io/lp_lexer.hpp"

#include "io/numbers.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

constexpr std::size_t npos = std::string_view::npos;
constexpr std::string_view operators = "+-*^<>=:[]";

// A heading comes before any that it begins with.
constexpr std::pair<std::string_view, LpSection> headings[] = {
    {"minimize", LpSection::Minimize},
    {"minimise", LpSection::Minimize},
    {"minimum", LpSection::Minimize},
    {"min", LpSection::Minimize},
    {"maximize", LpSection::Maximize},
    {"maximise", LpSection::Maximize},
    {"maximum", LpSection::Maximize},
    {"max", LpSection::Maximize},
    {"subject to", LpSection::Rows},
    {"such that", LpSection::Rows},
    {"s.t.", LpSection::Rows},
    {"st.", LpSection::Rows},
    {"st", LpSection::Rows},
    {"lazy constraints", LpSection::Rows},
    {"user cuts", LpSection::UserCuts},
    {"general constraints", LpSection::GeneralRows},
    {"pwlobj", LpSection::GeneralRows},
    {"pwl", LpSection::GeneralRows},
    {"bounds", LpSection::Bounds},
    {"bound", LpSection::Bounds},
    {"generals", LpSection::Integers},
    {"general", LpSection::Integers},
    {"gen", LpSection::Integers},
    {"integers", LpSection::Integers},
    {"integer", LpSection::Integers},
    {"binaries", LpSection::Binaries},
    {"binary", LpSection::Binaries},
    {"bin", LpSection::Binaries},
    {"semi-continuous", LpSection::SemiContinuous},
    {"semis", LpSection::SemiContinuous},
    {"semi", LpSection::SemiContinuous},
    {"sos", LpSection::Sets},
    {"end", LpSection::End},
};

/// The length of the heading at the start of `text`, in any case and with any blanks, or 0.
std::size_t match_heading(std::string_view text, std::string_view heading) {
  std::size_t at = 0;
  for (const char c : heading) {
    if (at == text.size() || (c == ' ' ? !is_blank(text[at]) : (text[at] | ' ') != c)) return 0;
    ++at;
    while (c == ' ' && at < text.size() && is_blank(text[at])) ++at;
  }
  const bool has_two_words = heading.find(' ') != npos;
  if (has_two_words && text.substr(at).starts_with(':')) return at + 1;
  return at == text.size() || is_blank(text[at]) ? at : 0;
}

bool has_text(std::string_view lines) { return lines.find_first_not_of(" \t\n") != npos; }

std::size_t word_length(std::string_view text) {
  return std::ranges::find_if(text, is_blank) - text.begin();
}

/// A name ends at an operator, unless that is part of an index, as in x[i-1].
std::size_t name_length(std::string_view text) {
  std::size_t at = 0;
  for (; at < text.size() && !is_blank(text[at]); ++at) {
    if (text[at] == '(' || (text[at] == '[' && at > 0)) {
      const std::size_t closing = text.find_first_of(text[at] == '(' ? ") \t(" : "] \t[", at + 1);
      if (closing != npos && (text[closing] == ')' || text[closing] == ']')) {
        at = closing;
        continue;
      }
    }
    if (operators.find(text[at]) != npos) break;
  }
  return at;
}

}  // namespace

const LpToken& LpLexer::peek(std::size_t ahead) {
  while (ahead_.size() <= ahead) {
    LpToken& token = ahead_.emplace_back(scan());
    token.line = std::max<Index>(lines_.number(), 1);
    is_within_term_ =
        token.kind == LpToken::Sign || token.kind == LpToken::Comparison || token.is('*');
    follows_bracket_ = token.is(']');
  }
  return ahead_[ahead];
}

LpToken LpLexer::take() {
  peek();
  LpToken token = std::move(ahead_.front());
  ahead_.pop_front();
  return token;
}

void LpLexer::refuse(std::string_view message) { reject_at(lines_.path(), peek().line, message); }

void LpLexer::skip_blanks() {
  while (!rest_.empty() && is_blank(rest_[0])) rest_.remove_prefix(1);
}

bool LpLexer::next_line() {
  const std::optional<std::string_view> line = lines_.next();
  if (!line) return false;
  // Gurobi says this, and then writes names with any characters but blanks.
  if (!section_ && line->starts_with("\\ LP format - for model browsing"))
    has_blank_delimited_names_ = true;
  is_indented_ = !line->empty() && is_blank(line->front());
  rest_ = trim(line->substr(0, line->find('\\')));
  return true;
}

LpToken LpLexer::cut(LpToken::Kind kind, std::size_t length, double value) {
  LpToken token{kind, std::string(rest_.substr(0, length)), value};
  rest_.remove_prefix(length);
  return token;
}

LpToken LpLexer::scan() {
  for (skip_blanks(); rest_.empty();) {
    if (!next_line()) return {};
    if (auto heading = scan_heading()) return *std::move(heading);
  }
  if (auto token = scan_whole_word()) return *std::move(token);
  if (auto token = scan_operator()) return *std::move(token);
  if (auto token = scan_number()) return *std::move(token);
  return scan_name(name_length(rest_));
}

// A heading opens a line. A variable may be spelled like one, but then it is within a term, before
// an operator, or known already and written where writers put names.
std::optional<LpToken> LpLexer::scan_heading() {
  if (is_within_term_) return std::nullopt;
  for (const auto& [spelling, section] : headings) {
    const std::size_t length = match_heading(rest_, spelling);
    const bool is_objective = section == LpSection::Minimize || section == LpSection::Maximize;
    if (length == 0 || is_objective == section_.has_value()) continue;
    const std::string_view after = trim(rest_.substr(length));
    if (!is_objective &&
        after.substr(0, 1).find_first_of(section == LpSection::Rows ? "<>=:" : "+-<>=:*^") == 0)
      break;
    const bool is_in_list = section_ == LpSection::Integers || section_ == LpSection::Binaries;
    if (variables_.find(rest_.substr(0, length)) != NameTable::absent &&
        (is_indented_ || !after.empty() ||
         (is_in_list && (section != LpSection::End || has_text(lines_.ahead())))))
      break;
    LpToken token = cut(LpToken::Heading, length);
    section_ = token.section = section;
    return token;
  }
  return std::nullopt;
}

std::optional<LpToken> LpLexer::scan_whole_word() {
  if (!has_blank_delimited_names_ || operators.find(rest_[0]) != npos || follows_bracket_)
    return std::nullopt;
  const std::string_view word = rest_.substr(0, word_length(rest_));
  if (parse_number(word)) return std::nullopt;
  return scan_name(word.size() - (word.ends_with(':') ? 1 : 0));
}

std::optional<LpToken> LpLexer::scan_operator() {
  constexpr std::string_view unicode_minus = "\xE2\x88\x92";
  if (rest_.starts_with(unicode_minus)) return cut(LpToken::Sign, unicode_minus.size(), -1);
  if (rest_[0] == '+' || rest_[0] == '-') return cut(LpToken::Sign, 1, rest_[0] == '+' ? 1 : -1);
  constexpr std::pair<std::string_view, double> comparisons[] = {
      {"<=", -1}, {"=<", -1}, {">=", 1}, {"=>", 1}, {"==", 0}, {"<", -1}, {">", 1}, {"=", 0}};
  for (const auto& [spelling, direction] : comparisons) {
    if (rest_.starts_with(spelling)) return cut(LpToken::Comparison, spelling.size(), direction);
  }
  if (operators.find(rest_[0]) != npos || (rest_[0] == '/' && follows_bracket_))
    return cut(LpToken::Symbol, 1);
  return std::nullopt;
}

// A name may follow a number without a blank, as in 3x.
std::optional<LpToken> LpLexer::scan_number() {
  if (rest_[0] != '.' && (rest_[0] < '0' || rest_[0] > '9')) return std::nullopt;
  if (const std::size_t length = name_length(rest_); rest_.substr(length).starts_with(':'))
    return scan_name(length);
  double value = 0;
  const std::size_t length =
      std::from_chars(rest_.data(), rest_.data() + rest_.size(), value).ptr - rest_.data();
  const std::string_view after = rest_.substr(length);
  const auto number = parse_number(rest_.substr(0, length));
  if (!number || after.substr(0, 1).find_first_of(",./") == 0) {
    reject_at(lines_.path(), lines_.number(),
              fmt::format(
                  "{} is not a number; write decimals with a point, and begin a name with a letter",
                  in_quotes(rest_.substr(0, word_length(rest_)))));
  }
  return cut(LpToken::Number, length, *number);
}

LpToken LpLexer::scan_name(std::size_t length) {
  LpToken token = cut(LpToken::Name, length);
  skip_blanks();
  if (rest_.starts_with(':')) {
    rest_.remove_prefix(1);
    token.kind = LpToken::Label;
  }
  return token;
}

}  // namespace saddle
