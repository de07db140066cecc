#include "cli/arguments.hpp"

#include <algorithm>
#include <boost/program_options.hpp>
#include <sstream>

#include "io/config_file.hpp"
#include "io/numbers.hpp"
#include "parallel/fail.hpp"

namespace saddle::cli {
namespace {

namespace po = boost::program_options;

po::options_description to_boost(const OptionGroups& groups) {
  constexpr unsigned line_length = 100;
  po::options_description all(line_length);
  for (const auto& [title, options] : groups) {
    po::options_description group(title, line_length);
    for (const auto& [name, value_name, help] : options) {
      if (value_name.empty()) {
        group.add_options()(name.c_str(), help.c_str());
      } else {
        group.add_options()(name.c_str(), po::value<std::string>()->value_name(value_name),
                            help.c_str());
      }
    }
    all.add(group);
  }
  return all;
}

std::vector<po::option> parse(const po::options_description& known,
                              const std::vector<std::string>& words) {
  // Abbreviations would break as options are added, and short options would swallow -1.
  namespace style = po::command_line_style;
  try {
    return po::command_line_parser(words)
        .options(known)
        .style(style::allow_long | style::long_allow_adjacent | style::long_allow_next)
        .run()
        .options;
  } catch (const po::unknown_option& error) {
    reject("unknown option {}; --help lists the options", in_quotes(error.get_option_name()));
  } catch (const po::error& error) {
    reject("{}", error.what());
  }
}

}  // namespace

std::string describe(const OptionGroups& groups) {
  std::ostringstream text;
  text << to_boost(groups);
  return text.str();
}

Arguments::Arguments(const Comm& comm, const OptionGroups& groups,
                     const std::vector<std::string>& words)
    : comm_(comm) {
  for (const OptionGroup& group : groups) {
    for (const Option& option : group.options) {
      if (option.value_name.empty()) switches_.insert(option.name);
    }
  }
  const po::options_description known = to_boost(groups);
  for (const po::option& option : parse(known, words)) {
    const std::string value = option.value.empty() ? "yes" : option.value[0];
    if (!option.string_key.empty()) {
      if (value.starts_with("--")) reject("--{} needs a value", option.string_key);
      values_[option.string_key] = value;  // the last one wins, so that scripts can override
    } else if (value.starts_with('-')) {
      reject(
          "unknown option {}; Saddle's options begin with two dashes, and PETSc's go after a "
          "lone --",
          in_quotes(value));
    } else {
      operands_.push_back(value);
    }
  }
  if (const auto path = text("config")) {
    std::map<std::string, std::string> from_file;
    read_config_file(comm, *path, [&](std::string name, std::string value) {
      if (name.size() > 1) name = lowercase(name);  // --A and --a differ
      if (known.find_nothrow(name, false) == nullptr || name == "config") {
        reject("unknown option {}", in_quotes(name));
      }
      from_file[name] = std::move(value);
    });
    values_.merge(from_file);  // the command line wins
  }
}

std::vector<std::string> Arguments::words_without(const std::set<std::string>& left_out) const {
  std::vector<std::string> words = operands_;
  for (const auto& [name, value] : values_) {
    if (!left_out.contains(name))
      words.push_back("--" + name + (switches_.contains(name) ? "" : "=" + value));
  }
  return words;
}

std::optional<std::string> Arguments::next_operand() {
  if (operands_taken_ == operands_.size()) return std::nullopt;
  return operands_[operands_taken_++];
}

std::string Arguments::operand(std::string_view what) {
  if (auto word = next_operand()) return *word;
  reject("{} is missing; --help shows examples", what);
}

std::optional<std::string> Arguments::text(const std::string& name) {
  used_.insert(name);
  const auto entry = values_.find(name);
  if (entry == values_.end()) return std::nullopt;
  if (entry->second.empty()) reject("--{} needs a value", name);
  return entry->second;
}

std::string Arguments::required(const std::string& name) {
  if (auto value = text(name)) return *value;
  reject("--{} is required; --help shows examples", name);
}

std::optional<double> Arguments::number(const std::string& name) {
  const auto word = text(name);
  if (!word) return std::nullopt;
  const auto value = parse_number(*word);
  if (!value || !std::isfinite(*value)) {
    reject("--{} needs a finite number, not {}", name, in_quotes(*word));
  }
  return value;
}

std::optional<Index> Arguments::count(const std::string& name) {
  const auto word = text(name);
  if (!word) return std::nullopt;
  const auto value = parse_whole(*word);
  if (!value || *value < 0) {
    reject("--{} needs a whole number of at least 0, not {}", name, in_quotes(*word));
  }
  return value;
}

std::optional<bool> Arguments::yes_or_no(const std::string& name) {
  const auto word = text(name);
  if (!word) return std::nullopt;
  const std::string value = lowercase(*word);
  if (value == "yes" || value == "true" || value == "on" || value == "1") return true;
  if (value == "no" || value == "false" || value == "off" || value == "0") return false;
  reject("--{} needs yes or no, not {}", name, in_quotes(*word));
}

std::optional<std::string> Arguments::choice(const std::string& name,
                                             const std::vector<std::string>& known) {
  const auto word = text(name);
  if (!word) return std::nullopt;
  if (std::ranges::find(known, lowercase(*word)) != known.end()) return lowercase(*word);
  std::string list;
  for (const std::string& candidate : known) list += (list.empty() ? "" : ", ") + candidate;
  reject("--{} must be one of {}, not {}", name, list, in_quotes(*word));
}

void Arguments::require_all_used(std::string_view context) const {
  if (operands_taken_ < operands_.size()) {
    reject("{} does not take the argument {}", context, in_quotes(operands_[operands_taken_]));
  }
  for (const auto& [name, value] : values_) {
    if (!used_.contains(name)) reject("--{} does not apply to {}", name, context);
  }
}

}  // namespace saddle::cli
