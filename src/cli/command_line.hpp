#pragma once

#include "cli/launch.hpp"
#include "load/arguments.hpp"

namespace saddle::cli {

/// The groups as --help shows them.
std::string describe(const OptionGroups& groups);

/// A subcommand's words, and the file that --config names.
class CommandLine : public Arguments {
 public:
  /// Collective.
  CommandLine(const Comm& comm, const OptionGroups& groups, const std::vector<std::string>& words);

  /// The operands and the other options, as the words of another command.
  std::vector<std::string> words_without(const std::set<std::string>& left_out) const;

  CopyGuard& outputs() { return guard_; }

 private:
  std::set<std::string> switches_;
  CopyGuard guard_{comm()};
};

}  // namespace saddle::cli
