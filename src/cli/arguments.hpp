#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "parallel/comm.hpp"

namespace saddle::cli {

struct Option {
  std::string name;
  std::string value_name;  ///< Empty for a switch.
  std::string help;
};

struct OptionGroup {
  std::string title;
  std::vector<Option> options;
};

using OptionGroups = std::vector<OptionGroup>;

/// The groups as --help shows them.
std::string describe(const OptionGroups& groups);

/// A subcommand's words, and the file that --config names. The getters throw InputError for a bad
/// value, and note what was asked for, so that an option which has no effect can be refused.
class Arguments {
 public:
  /// Collective.
  Arguments(const Comm& comm, const OptionGroups& groups, const std::vector<std::string>& words);

  const Comm& comm() const { return comm_; }

  /// The operands and the other options, as the words of another command.
  std::vector<std::string> words_without(const std::set<std::string>& left_out) const;

  /// The next word that belongs to no option.
  std::optional<std::string> next_operand();
  /// The same, where `what` must be there.
  std::string operand(std::string_view what);

  bool has(const std::string& name) const { return values_.contains(name); }
  std::optional<std::string> text(const std::string& name);
  std::string required(const std::string& name);
  std::optional<double> number(const std::string& name);
  std::optional<Index> count(const std::string& name);
  std::optional<bool> yes_or_no(const std::string& name);
  bool flag(const std::string& name) { return yes_or_no(name).value_or(false); }
  std::optional<std::string> choice(const std::string& name, const std::vector<std::string>& known);

  /// Refuses what no getter has asked for. `context` completes "--x does not apply to ...".
  void require_all_used(std::string_view context) const;

 private:
  Comm comm_;
  std::set<std::string> switches_;
  std::vector<std::string> operands_;
  std::size_t operands_taken_ = 0;
  std::map<std::string, std::string> values_;
  std::set<std::string> used_;
};

}  // namespace saddle::cli
