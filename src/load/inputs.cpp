#include "load/inputs.hpp"

#include "io/numbers.hpp"
#include "matrix/assemble.hpp"
#include "parallel/fail.hpp"

namespace saddle {

OptionGroup read_options() {
  return {"Reading",
          {{"index-base", "0|1", "where LIBSVM indices start (0 if one is 0, else 1)"},
           {"header", "yes|no", "whether a table's first row names its columns (detected)"}}};
}

ReadOptions parse_read_options(Arguments& arguments) {
  ReadOptions options{.has_header = arguments.yes_or_no("header")};
  if (const auto base = arguments.choice("index-base", {"0", "1"})) {
    options.index_base = *base == "0" ? 0 : 1;
  }
  return options;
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
  Entries entries = read_vector_file(layout.comm(), *source.value);
  if (entries.rows != layout.size()) {
    reject("{}: --{} has {} entries, but {}", *source.value, source.option, entries.rows, why);
  }
  return to_petsc(layout, assemble_vector(std::move(entries), layout));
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
