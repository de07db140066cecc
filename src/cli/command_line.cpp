#include "cli/command_line.hpp"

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

CommandLine::CommandLine(const Comm& comm, const OptionGroups& groups,
                         const std::vector<std::string>& words)
    : Arguments(comm, {}, {}) {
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

std::vector<std::string> CommandLine::words_without(const std::set<std::string>& left_out) const {
  std::vector<std::string> words = operands_;
  for (const auto& [name, value] : values_) {
    if (!left_out.contains(name))
      words.push_back("--" + name + (switches_.contains(name) ? "" : "=" + value));
  }
  return words;
}

}  // namespace saddle::cli
