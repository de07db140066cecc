#include "io/mps_parser.hpp"

#include <algorithm>

#include "io/numbers.hpp"
#include "linalg/vectors.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

double bound_value(std::string_view word) {
  const auto value = parse_number(word);
  if (!value || std::isnan(*value)) return finite_number(word);
  return as_bound(*value);
}

std::string unquoted(std::string_view word) {
  std::string text = lowercase(word);
  std::erase(text, '\'');
  return text;
}

const char* unsupported_section(std::string_view keyword) {
  if (keyword == "sos" || keyword == "sets") return "special ordered sets (SOS)";
  if (keyword == "indicators") return "indicator constraints (INDICATORS)";
  if (keyword == "csection") return "cone constraints (CSECTION)";
  if (keyword == "qcmatrix") return "quadratic constraints (QCMATRIX)";
  if (keyword == "gencons" || keyword == "pwlobj")
    return "general constraints or a piecewise objective";
  if (keyword == "usercuts") return "user cuts (USERCUTS)";
  return nullptr;
}

/// Up to two (row, value) pairs, all checked before any is used, so that a failed reading of a line
/// leaves no trace.
struct Pairs {
  std::array<std::pair<Index, double>, 2> items{};
  std::size_t size = 0;

  auto begin() const { return items.begin(); }
  auto end() const { return items.begin() + size; }
};

template <class FindName, class Value>
Pairs parse_pairs(const MpsFields& fields, std::size_t first, const FindName& find, Value value) {
  if (fields.size != first + 2 && fields.size != first + 4) {
    reject("the line has {} fields, but must end in one or two pairs of a name and a value",
           fields.size);
  }
  Pairs pairs;
  for (std::size_t k = first; k < fields.size; k += 2) {
    pairs.items[pairs.size++] = {find(fields[k]), value(fields[k + 1])};
  }
  return pairs;
}

}  // namespace

// A column may be named like a section, but its line has more fields than a heading does.
bool MpsParser::parse_heading(std::string_view line, const MpsFields& fields) {
  static const std::map<std::string, Section> headings = {
      {"name", Section::Start},        {"objsense", Section::Sense},
      {"objsence", Section::Sense},    {"objname", Section::ObjectiveName},
      {"rows", Section::Rows},         {"columns", Section::Columns},
      {"rhs", Section::Rhs},           {"ranges", Section::Ranges},
      {"bounds", Section::Bounds},     {"quadobj", Section::Triangle},
      {"qsection", Section::Triangle}, {"qmatrix", Section::Square},
      {"lazycons", Section::LazyRows}, {"endata", Section::End}};
  const bool is_preamble = !seen_.contains(Section::Rows);
  const bool is_short =
      fields.size == 1 || (fields.size == 2 && !is_blank(line[0]) && !parse_number(fields[1]));
  if (!is_short && !is_preamble && is_blank(line[0])) return false;
  const std::string keyword = lowercase(fields[0]);
  if (const char* feature = unsupported_section(keyword);
      feature != nullptr && (is_short || keyword == "csection")) {
    reject("the problem has {}, which cannot be solved", feature);
  }
  const auto heading = headings.find(keyword);
  if (heading == headings.end() || !(is_short || is_preamble)) return false;

  section_ = heading->second;
  if (!seen_.insert(section_).second && section_ != Section::Start) {
    reject("the section {} appears twice", fields[0]);
  }
  if (seen_.contains(Section::Triangle) && seen_.contains(Section::Square)) {
    reject("both QUADOBJ and QMATRIX give the quadratic objective; keep one");
  }
  if (is_preamble && section_ > Section::Rows)
    reject("the section {} comes before ROWS", fields[0]);
  if (section_ == Section::ObjectiveName && !is_preamble) reject("OBJNAME must come before ROWS");
  if (keyword == "qsection" && fields.size == 2 && !builder_.is_objective(fields[1])) {
    reject("the problem has quadratic constraints (QSECTION), which cannot be solved");
  }
  if (fields.size > 1 && (section_ == Section::Sense || section_ == Section::ObjectiveName)) {
    parse_data({{fields[1]}, fields.size - 1});
  }
  return true;
}

// PuLP writes the sense in a comment, and in no other way.
void MpsParser::parse_comment(std::string_view line) {
  if (seen_.contains(Section::Rows)) return;
  std::string text = lowercase(line);
  std::erase_if(text, is_blank);
  if (text.starts_with("*sense:max")) builder_.note_maximizing_comment();
}

// Most files read the same in both forms. The fixed one decides where the free one makes no sense,
// and from then on goes first.
void MpsParser::parse(std::string_view line) {
  if (section_ == Section::End) return;
  if (line.starts_with('*')) return parse_comment(line);
  const MpsFields fields = free_fields(line);
  if (fields.size == 0) return;
  const bool looks_like_comment = fields[0][0] == '$' || fields[0][0] == '*' || fields[0][0] == '#';
  if ((looks_like_comment && fields[0].size() == 1) || parse_heading(line, fields)) return;

  const auto try_fixed = [&] {
    try {
      const auto fixed = fixed_fields(line);
      if (fixed) parse_data(*fixed);
      return fixed.has_value();
    } catch (const MpsConflict&) {
      throw;
    } catch (const InputError&) {
      return false;
    }
  };
  if (prefers_fixed_form_ && try_fixed()) return;
  try {
    parse_data(fields);
  } catch (const MpsConflict&) {
    throw;
  } catch (const InputError&) {
    if (looks_like_comment && !parse_number(fields[fields.size - 1])) return;
    // A field that begins with $ and names nothing begins a comment.
    for (std::size_t k = 1; k < fields.size; ++k) {
      if (fields[k][0] == '$' && !builder_.has_name(fields[k]))
        return k > 1 ? parse_data({fields.items, k}) : void();
    }
    if (try_fixed()) {
      prefers_fixed_form_ = true;
    } else if (declare_new_columns(fields)) {
      parse_data(fields);
    } else {
      throw;
    }
  }
}

// A variable that is in no row and has no cost need not be in COLUMNS. This is the last reading to
// be tried, since it makes sense of almost any line.
bool MpsParser::declare_new_columns(const MpsFields& fields) {
  std::vector<std::string_view> names;
  const bool ends_in_number = parse_number(fields[fields.size - 1]).has_value();
  if (section_ == Section::Bounds && fields.size == (ends_in_number ? 4 : 3)) names = {fields[2]};
  if ((section_ == Section::Triangle || section_ == Section::Square) && fields.size == 3 &&
      ends_in_number)
    names = {fields[0], fields[1]};
  bool is_any_new = false;
  for (const std::string_view name : names)
    is_any_new = builder_.add_late_column(name) || is_any_new;
  return is_any_new;
}

void MpsParser::parse_data(const MpsFields& fields) {
  const auto require_fields = [&](std::size_t count, const char* what) {
    if (fields.size != count) reject("the line has {} fields, but must hold {}", fields.size, what);
  };
  switch (section_) {
    case Section::Sense: {
      const std::string sense = lowercase(fields[0]);
      const auto is = [&](const std::string& stem) {
        return sense == stem || sense == stem + "imize" || sense == stem + "imise";
      };
      if (fields.size != 1 || !(is("max") || is("min"))) {
        reject("OBJSENSE must be MAX or MIN, not {}", in_quotes(fields[0]));
      }
      return builder_.set_sense(is("max"));
    }
    case Section::ObjectiveName:
      require_fields(1, "the objective row's name");
      return builder_.name_objective(fields[0]);
    case Section::Rows:
    case Section::LazyRows:
      require_fields(2, "a row's type and its name");
      return builder_.add_row(lowercase(fields[0]), fields[1]);
    case Section::Columns:
      return parse_column(fields);
    case Section::Rhs:
    case Section::Ranges:
      return parse_row_values(fields);
    case Section::Bounds:
      return parse_bound(fields);
    case Section::Triangle:
    case Section::Square:
      return parse_quadratic(fields);
    default:
      reject("{} is not a section of an MPS file", in_quotes(fields[0]));
  }
}

void MpsParser::parse_column(const MpsFields& fields) {
  if (fields.size >= 3 && !parse_number(fields[2])) {
    const std::size_t last = fields.size - 1;
    if (unquoted(fields[last - 1]) == "marker") {
      const std::string marker = unquoted(fields[last]);
      if (marker.starts_with("sos"))
        reject("the problem has special ordered sets (SOS), which cannot be solved");
      if (marker != "intorg" && marker != "intend")
        reject("unknown marker {}", in_quotes(fields[last]));
      is_integer_ = marker == "intorg";
      return;
    }
  }
  const Pairs pairs = parse_pairs(
      fields, 1, [&](auto name) { return builder_.row(name); }, finite_number);
  builder_.begin_column(fields[0], is_integer_);
  for (const auto& [row, value] : pairs) builder_.add_coefficient(row, value);
}

bool MpsParser::is_first_set(std::string_view name) {
  std::string& first = first_set_[section_];
  if (first.empty()) first = name;
  return name.empty() || name == first;
}

void MpsParser::parse_row_values(const MpsFields& fields) {
  const std::size_t first = fields.size % 2;  // the set's name may be left out
  const Pairs pairs = parse_pairs(
      fields, first, [&](auto name) { return builder_.row(name); }, bound_value);
  const bool counts = is_first_set(first == 1 ? fields[0] : "");
  for (const auto& [row, value] : pairs) {
    builder_.set_row_value(section_ == Section::Rhs ? MpsBuilder::Side : MpsBuilder::Range, row,
                           value, counts);
  }
}

void MpsParser::parse_bound(const MpsFields& fields) {
  const std::string type = lowercase(fields[0]);
  if (type == "sc" || type == "si")
    reject("the problem has semi-continuous variables ({}), which cannot be solved", fields[0]);
  const bool has_value =
      type == "up" || type == "lo" || type == "fx" || type == "li" || type == "ui";
  if (!has_value && type != "fr" && type != "mi" && type != "pl" && type != "bv") {
    reject("{} is not a type of bound", in_quotes(fields[0]));
  }
  const std::size_t least = has_value ? 3 : 2;
  if (fields.size < least || fields.size > 4) {
    reject("the line has {} fields, but a bound needs a type, a column{}", fields.size,
           has_value ? " and a value" : "");
  }
  // The set's name may be left out, and a type without a value may be given one all the same.
  const bool has_set =
      fields.size == 4 || (!has_value && fields.size == 3 &&
                           (builder_.has_column(fields[2]) || !parse_number(fields[2])));
  const Index column = builder_.column(fields[has_set ? 2 : 1]);
  const double value = has_value ? bound_value(fields[fields.size - 1]) : 0;
  const bool counts = is_first_set(has_set ? fields[1] : "");

  const auto set = [&](MpsBuilder::Bound side, double bound) {
    builder_.set_bound(side, column, bound, counts);
  };
  if (type == "lo" || type == "li" || type == "fx") set(MpsBuilder::Lower, value);
  if (type == "up" || type == "ui" || type == "fx") set(MpsBuilder::Upper, value);
  if (type == "mi" || type == "fr") set(MpsBuilder::Lower, -infinity);
  if (type == "pl" || type == "fr") set(MpsBuilder::Upper, infinity);
  if (type == "bv") builder_.mark_binary(column, counts);
  if (type == "bv" || type == "li" || type == "ui") builder_.mark_integer(column);
}

void MpsParser::parse_quadratic(const MpsFields& fields) {
  const auto find = [&](auto name) { return builder_.column(name); };
  const Pairs pairs = parse_pairs(fields, 1, find, finite_number);
  const Index first = find(fields[0]);
  for (const auto& [second, value] : pairs) {
    builder_.add_quadratic(first, second, value, section_ == Section::Triangle);
  }
}

void MpsParser::finish() {
  if (!seen_.contains(Section::Rows))
    reject("there is no ROWS section, so this is not an MPS file");
  if (section_ != Section::End) reject("the file ends without ENDATA; is it cut off?");
  builder_.finish();
}

}  // namespace saddle
