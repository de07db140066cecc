#pragma once

#include <optional>
#include <string>
#include <variant>

#include "io/matrix_file.hpp"
#include "load/arguments.hpp"

namespace saddle {

OptionGroup read_options();
ReadOptions parse_read_options(Arguments& arguments);

/// An option whose value is a file or a number, with its name for messages.
struct Source {
  std::string option;
  std::optional<std::string> value;

  explicit Source(std::string name, std::optional<std::string> text = {})
      : option(std::move(name)), value(std::move(text)) {}
  Source(Arguments& arguments, std::string name)
      : option(std::move(name)), value(arguments.text(option)) {}

  /// Empty if the value is a file or was not given.
  std::optional<double> constant() const;
};

/// Collective. The vector in a file, or a constant one; null if the option was not given. `why`
/// says where the length comes from, as in "B has 3 rows".
Vector load_vector(const Source& source, const Layout& layout, const std::string& why);

/// A path as one word of a shell command.
std::string shell_word(const std::string& text);

}  // namespace saddle
