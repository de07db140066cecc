#include "io/lp_parser.hpp"

#include "io/numbers.hpp"
#include "linalg/vectors.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

constexpr std::string_view lp_solve_advice =
    "this looks like lp_solve's LP format, not CPLEX's; convert it with lp_solve -parse -wfmps";

bool spells_infinity(const LpToken& token) {
  if (token.kind != LpToken::Name) return false;
  const std::string word = lowercase(token.text);
  return word == "inf" || word == "infinity";
}

/// Like x/2 or x,y. Within an index, these characters are usual.
bool looks_like_formula(std::string_view name) {
  return name.substr(0, name.find_first_of("([")).find_first_of("/,+-*") != std::string_view::npos;
}

/// Applies "value <= limit", "value >= limit" or "value = limit" to the value's bounds.
void bound(double comparison, double limit, double& lower, double& upper) {
  if (comparison >= 0) lower = limit;
  if (comparison <= 0) upper = limit;
}

}  // namespace

bool LpParser::parse_statement() {
  if (!section_) {
    parse_objective();
    return true;
  }
  if (is_next(LpToken::EndOfFile)) {
    if (section_ != LpSection::End) lexer_.refuse("the file ends without End; is it cut off?");
    finish();
    return false;
  }
  if (section_ == LpSection::End) lexer_.refuse("text follows End");
  if (is_next(LpToken::Heading)) {
    section_ = lexer_.take().section;
    return true;
  }
  const auto refuse_feature = [&](std::string_view feature) {
    lexer_.refuse(fmt::format("the problem has {}, which cannot be solved", feature));
  };
  // Some writers put down every heading, so only a section's content is refused.
  if (section_ == LpSection::SemiContinuous) refuse_feature("semi-continuous variables");
  if (section_ == LpSection::Sets) refuse_feature("special ordered sets (SOS)");
  if (section_ == LpSection::UserCuts) refuse_feature("user cuts");
  if (section_ == LpSection::GeneralRows)
    refuse_feature("general constraints or a piecewise objective");
  if (section_ == LpSection::Rows) {
    parse_row();
  } else if (section_ == LpSection::Bounds) {
    parse_bound();
  } else {
    const Index j = parse_variable();
    kinds_[j] = std::max(kinds_[j], section_ == LpSection::Binaries ? Kind::Binary : Kind::Integer);
  }
  return true;
}

void LpParser::refuse_next(std::string_view expected) {
  if (is_next(LpToken::EndOfFile)) lexer_.refuse("the file ends without End; is it cut off?");
  if (lexer_.peek().text.ends_with(';')) lexer_.refuse(lp_solve_advice);
  lexer_.refuse(fmt::format("{} is expected, not {}", expected, in_quotes(lexer_.peek().text)));
}

void LpParser::parse_objective() {
  if (is_next(LpToken::Label) || lexer_.peek().text.starts_with('/'))
    lexer_.refuse(lp_solve_advice);
  if (!is_next(LpToken::Heading)) refuse_next("Minimize or Maximize");
  section_ = lexer_.take().section;
  file_.maximizes = section_ == LpSection::Maximize;
  if (lexer_.peek().text.starts_with("multi") &&
      lexer_.peek(lexer_.peek().text == "multi" ? 2 : 0).text.ends_with("objectives"))
    lexer_.refuse("the problem has several objectives, which cannot be solved");
  if (is_next(LpToken::Label)) lexer_.take();
  file_.constant = parse_sum([&](Index j, double value) { file_.c[j] += value; });
  if (!is_next(LpToken::Heading)) refuse_next("a sign or Subject To");
}

// Either  sum <= limit,  or  limit <= sum <= limit.
void LpParser::parse_row() {
  const Index row = std::ssize(file_.row_names);
  file_.row_names.push_back(is_next(LpToken::Label) ? lexer_.take().text
                                                    : fmt::format("R{}", row + 1));
  const auto add = [&](Index j, double value) { file_.A.add(row, j, value); };
  double& lower = file_.row_lower.emplace_back(-infinity);
  double& upper = file_.row_upper.emplace_back(infinity);

  const std::optional<std::size_t> limit = limit_ahead();
  const bool opens_with_limit = limit && lexer_.peek(*limit + 1).kind == LpToken::Comparison;
  double constant = opens_with_limit ? parse_limit() : parse_sum(add);
  double comparison = parse_comparison();
  if (opens_with_limit && !is_lone_number_next()) {
    const double first_limit = std::exchange(constant, parse_sum(add));
    bound(-comparison, first_limit - constant, lower, upper);
    if (comparison == 0 || !is_next(LpToken::Comparison) || lexer_.peek().value != comparison)
      lexer_.refuse(
          "a row's variables belong on the left, or between two limits as in 1 <= x + y <= 2");
    comparison = parse_comparison();
  }
  if (!std::isfinite(constant)) lexer_.refuse("the row's constant is not finite");
  bound(comparison, parse_limit() - constant, lower, upper);

  const bool line_goes_on =
      lexer_.peek().line == last_line_ && !is_next(LpToken::Label) && !is_next(LpToken::EndOfFile);
  if (line_goes_on && is_next(LpToken::Sign) && lexer_.peek(1).text == ">")
    lexer_.refuse("the problem has indicator constraints, which cannot be solved");
  if (line_goes_on) refuse_next("the end of the line after a row's one number on the right");
}

std::optional<std::size_t> LpParser::limit_ahead() {
  std::size_t at = 0;
  while (lexer_.peek(at).kind == LpToken::Sign) ++at;
  const bool is_limit = lexer_.peek(at).kind == LpToken::Number || spells_infinity(lexer_.peek(at));
  return is_limit ? std::optional(at) : std::nullopt;
}

bool LpParser::is_lone_number_next() {
  const std::optional<std::size_t> at = limit_ahead();
  return at && (lexer_.peek(*at + 1).line > lexer_.peek(*at).line ||
                lexer_.peek(*at + 1).kind == LpToken::Label);
}

void LpParser::parse_bound() {
  const bool opens_with_limit =
      !is_next(LpToken::Name) ||
      (spells_infinity(lexer_.peek()) && variables_.find(lexer_.peek().text) == NameTable::absent);
  const double first_limit = opens_with_limit ? parse_limit() : 0;
  const double first_comparison = opens_with_limit ? parse_comparison() : 0;
  const Index j = parse_variable();
  if (opens_with_limit) {
    set_bound(j, -first_comparison, first_limit);
    if (!is_next(LpToken::Comparison)) return;
    if (first_comparison == 0 || lexer_.peek().value != first_comparison)
      lexer_.refuse("a variable's two bounds must point the same way, as in 1 <= x <= 2");
  } else if (is_next(LpToken::Name) && lowercase(lexer_.peek().text) == "free") {
    lexer_.take();
    set_bound(j, 1, -infinity);
    return set_bound(j, -1, infinity);
  }
  const double comparison = parse_comparison();
  set_bound(j, comparison, parse_limit());
}

// Readers disagree on which of two bounds holds. An infinite one may be narrowed, as after free.
void LpParser::set_bound(Index j, double comparison, double limit) {
  const auto clashes = [&](double given) { return std::isfinite(given) && given != limit; };
  if ((comparison >= 0 && clashes(file_.lower[j])) ||
      (comparison <= 0 && clashes(file_.upper[j]))) {
    reject_at(
        path_, last_line_,
        fmt::format(
            "{} has that bound already; give it once, and give each variable a name of its own",
            in_quotes(variables_[j])));
  }
  bound(comparison, limit, file_.lower[j], file_.upper[j]);
}

double LpParser::parse_sum(FunctionRef<void(Index, double)> add) {
  double constant = 0;
  const bool has_first_term =
      is_next(LpToken::Number) || is_next(LpToken::Name) || lexer_.peek().is('[');
  for (bool is_first = has_first_term; is_first || is_next(LpToken::Sign); is_first = false) {
    const double sign = parse_signs();
    if (lexer_.peek().is('[')) {
      parse_quadratic(sign);
      continue;
    }
    const bool is_constant =
        is_next(LpToken::Number) && lexer_.peek(1).kind != LpToken::Name && !lexer_.peek(1).is('*');
    const double coefficient = sign * parse_coefficient();
    if (is_constant) {
      constant += coefficient;
      continue;
    }
    add(parse_variable(), coefficient);
    if (lexer_.peek().is('^') || lexer_.peek().is('*'))
      lexer_.refuse("quadratic terms belong in square brackets, as in [ 2 x ^ 2 ] / 2");
  }
  return constant;
}

// The objective holds x'Qx/2.
void LpParser::parse_quadratic(double sign) {
  if (section_ == LpSection::Rows)
    lexer_.refuse("the problem has quadratic constraints, which cannot be solved");
  lexer_.take();
  Entries terms{file_.Q.comm};
  for (bool is_first = true; !lexer_.peek().is(']'); is_first = false) {
    if (!is_first && !is_next(LpToken::Sign)) refuse_next("a sign or ]");
    const double term_sign = parse_signs();
    const double coefficient = term_sign * parse_coefficient();
    const Index i = parse_variable();
    if (lexer_.peek().is('^') && lexer_.peek(1).kind == LpToken::Number &&
        lexer_.peek(1).value == 2) {
      lexer_.take();
      lexer_.take();
      terms.add(i, i, coefficient);
    } else if (lexer_.peek().is('*')) {
      lexer_.take();
      terms.add(i, parse_variable(), coefficient);
    } else {
      refuse_next("^ 2 or * and a variable");
    }
  }
  lexer_.take();
  double divisor = 1;
  if (lexer_.peek().is('/')) {
    lexer_.take();
    if (!is_next(LpToken::Number) || lexer_.peek().value != 2) refuse_next("2");
    divisor = lexer_.take().value;
  }
  terms.for_each([&](const Entry& term) {
    file_.Q.add(term.row, term.column, sign * term.value / divisor);
    file_.Q.add(term.column, term.row, sign * term.value / divisor);
  });
}

double LpParser::parse_signs() {
  double sign = 1;
  while (is_next(LpToken::Sign)) sign *= lexer_.take().value;
  return sign;
}

double LpParser::parse_coefficient() {
  if (!is_next(LpToken::Number)) return 1;
  if (!std::isfinite(lexer_.peek().value)) refuse_next("a finite number");
  const double value = lexer_.take().value;
  if (lexer_.peek().is('*')) lexer_.take();
  return value;
}

double LpParser::parse_limit() {
  const double sign = parse_signs();
  if (!is_next(LpToken::Number) && !spells_infinity(lexer_.peek())) refuse_next("a number");
  const LpToken token = lexer_.take();
  last_line_ = token.line;
  return sign * (token.kind == LpToken::Number ? as_bound(token.value) : infinity);
}

double LpParser::parse_comparison() {
  if (!is_next(LpToken::Comparison)) refuse_next("<=, >= or =");
  return lexer_.take().value;
}

Index LpParser::parse_variable() {
  const LpToken& token = lexer_.peek();
  if (token.kind != LpToken::Name || token.text.ends_with(';')) refuse_next("a variable");
  Index j = variables_.find(token.text);
  if (j == NameTable::absent) {
    if (token.text.size() == 3 && parse_number(token.text))
      refuse_next("a variable or a finite number");
    if (std::ranges::count(token.text, '(') != std::ranges::count(token.text, ')') ||
        (token.text[0] == '(' && !lexer_.has_blank_delimited_names()))
      lexer_.refuse(
          fmt::format("{} is not a name, and the format has no parentheses; multiply them out",
                      in_quotes(token.text)));
    if (looks_like_formula(token.text)) formula_names_.push_back(in_quotes(token.text));
    j = variables_.add(token.text);
    file_.c.push_back(0);
    file_.lower.push_back(std::numeric_limits<double>::quiet_NaN());  // until it is given
    file_.upper.push_back(infinity);
    kinds_.push_back(Kind::Continuous);
    if (section_ > LpSection::Rows) unused_variables_.push_back(in_quotes(token.text));
  }
  lexer_.take();
  return j;
}

void LpParser::finish() {
  Index negative_uppers = 0;
  for (std::size_t j = 0; j < kinds_.size(); ++j) {
    negative_uppers += std::isnan(file_.lower[j]) && file_.upper[j] < 0 ? 1 : 0;
    if (std::isnan(file_.lower[j])) file_.lower[j] = 0;
    if (kinds_[j] != Kind::Binary) continue;
    file_.lower[j] = std::max(file_.lower[j], 0.0);
    file_.upper[j] = std::min(file_.upper[j], 1.0);
  }
  file_.note_relaxed(std::ssize(kinds_) - std::ranges::count(kinds_, Kind::Continuous));
  file_.note(negative_uppers, "variable",
             "bounded above by a negative number, and below by the default of 0");
  file_.note(std::ssize(unused_variables_), "variable",
             "in neither the objective nor a row: " + listed(unused_variables_));
  file_.note(std::ssize(formula_names_), "name",
             "taken as a whole, and not as a formula: " + listed(formula_names_));
  file_.variable_names = variables_.take_names();
}

}  // namespace saddle
