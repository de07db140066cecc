#pragma once

#include <optional>
#include <string>
#include <variant>

#include "io/matrix_file.hpp"
#include "load/arguments.hpp"

namespace saddle {

OptionGroup read_options();

/// All but --missing, whose values depend on what the table is for.
ReadOptions parse_read_options(Arguments& arguments);

/// A file with a matrix, and the options for reading it.
class MatrixSource {
 public:
  MatrixSource(Arguments& arguments, std::string role, std::string path);

  const std::string& path() const { return path_; }
  ReadOptions& options() { return options_; }

  /// Collective. `review` may add to the remarks and the notices before they are recorded.
  MatrixFile read(FunctionRef<void(MatrixFile&)> review = [](MatrixFile&) {}) const;

 private:
  Comm comm_;
  std::shared_ptr<InputRecord> record_;
  std::string role_;
  std::string path_;
  ReadOptions options_;
};

/// An option whose value is a file or a number, with its name for messages.
struct Source {
  std::string option;
  std::optional<std::string> value;
  std::shared_ptr<InputRecord> record;

  Source(std::string name, std::optional<std::string> text,
         std::shared_ptr<InputRecord> notes = std::make_shared<InputRecord>())
      : option(std::move(name)), value(std::move(text)), record(std::move(notes)) {}
  Source(Arguments& arguments, const std::string& name)
      : Source(name, arguments.text(name), arguments.record()) {}

  /// Empty if the value is a file or was not given.
  std::optional<double> constant() const;
};

/// Collective. A file's one column, which must have the layout's size.
Vector to_vector(Entries column, const Source& source, const Layout& layout,
                 const std::string& why);

/// Collective. The vector in a file, or a constant one; null if the option was not given. `why`
/// says where the length comes from, as in "B has 3 rows".
Vector load_vector(const Source& source, const Layout& layout, const std::string& why);

/// A path as one word of a shell command.
std::string shell_word(const std::string& text);

}  // namespace saddle
