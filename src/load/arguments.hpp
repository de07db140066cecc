#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "load/input_record.hpp"

namespace saddle {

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

/// Operands and options, by the command line's names. The getters throw InputError for a bad value,
/// and note what was asked for, so that an option which has no effect can be refused.
class Arguments {
 public:
  Arguments(const Comm& comm, std::vector<std::string> operands,
            std::map<std::string, std::string> values)
      : operands_(std::move(operands)), values_(std::move(values)), comm_(comm) {}

  const Comm& comm() const { return comm_; }

  /// Where the files that these arguments name are noted, as they are read.
  const std::shared_ptr<InputRecord>& record() const { return record_; }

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

  /// The given options that a getter has asked for so far.
  std::map<std::string, std::string> used() const;

  /// Refuses what no getter has asked for. `context` completes "--x does not apply to ...".
  void require_all_used(std::string_view context) const;

 protected:
  std::vector<std::string> operands_;
  std::map<std::string, std::string> values_;

 private:
  Comm comm_;
  std::size_t operands_taken_ = 0;
  std::set<std::string> used_;
  std::shared_ptr<InputRecord> record_ = std::make_shared<InputRecord>();
};

}  // namespace saddle
