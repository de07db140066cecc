#include "load/inputs.hpp"

#include "io/numbers.hpp"
#include "matrix/assemble.hpp"
#include "parallel/fail.hpp"

namespace saddle {

OptionGroup read_options() {
  return {"Reading",
          {{"index-base", "0|1", "where LIBSVM indices start (0 if one is 0, else 1)"},
           {"header", "yes|no", "whether a table's first row names its columns (detected)"},
           {"row-names", "yes|no", "whether its first column names the rows (detected)"},
           {"ignore", "NAMES", "its columns to leave out, by name or position, between commas"},
           {"missing", "drop|mean|zero", "what becomes of its missing values (they are refused)"}}};
}

ReadOptions parse_read_options(Arguments& arguments) {
  ReadOptions options{.table = {arguments.yes_or_no("header"), arguments.yes_or_no("row-names"),
                                arguments.text("ignore")}};
  if (const auto base = arguments.choice("index-base", {"0", "1"})) {
    options.index_base = *base == "0" ? 0 : 1;
  }
  return options;
}

MatrixSource::MatrixSource(Arguments& arguments, std::string role, std::string path)
    : comm_(arguments.comm()),
      record_(arguments.record()),
      role_(std::move(role)),
      path_(std::move(path)),
      options_(parse_read_options(arguments)) {
  options_.table.gaps_are_zero = arguments.choice("missing", {"zero"}).has_value();
}

MatrixFile MatrixSource::read(FunctionRef<void(MatrixFile&)> review) const {
  MatrixFile file = read_matrix_file(comm_, path_, options_);
  review(file);
  record_->add(role_, path_, file);
  return file;
}

std::optional<double> Source::constant() const {
  const auto number = value ? parse_number(*value) : std::nullopt;
  if (number && !std::isfinite(*number)) reject("--{} is {}, but must be finite", option, *number);
  return number;
}

Vector load_vector(const Source& source, const Layout& layout, const std::string& why) {
  if (!source.value) return {};
  if (const auto constant = source.constant()) {
    return to_petsc(layout, std::vector(layout.local_size(), *constant));
  }
  MatrixFile file = read_vector_file(layout.comm(), *source.value);
  source.record->add(source.option, *source.value, file);
  return to_vector(std::move(file.entries), source, layout, why);
}

Vector to_vector(Entries column, const Source& source, const Layout& layout,
                 const std::string& why) {
  if (column.rows != layout.size()) {
    reject("{}: --{} has {} entries, but {}", source.value.value_or(""), source.option, column.rows,
           why);
  }
  return to_petsc(layout, assemble_vector(std::move(column), layout));
}

std::string shell_word(const std::string& text) {
  constexpr std::string_view plain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/@%";
  if (!text.empty() && text.find_first_not_of(plain) == std::string::npos) return text;
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return word + "'";
}

}  // namespace saddle
