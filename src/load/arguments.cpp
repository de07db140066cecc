#include "load/arguments.hpp"

#include <algorithm>

#include "io/numbers.hpp"
#include "parallel/fail.hpp"

namespace saddle {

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

std::map<std::string, std::string> Arguments::used() const {
  std::map<std::string, std::string> asked_for = values_;
  std::erase_if(asked_for, [&](const auto& option) { return !used_.contains(option.first); });
  return asked_for;
}

void Arguments::require_all_used(std::string_view context) const {
  if (operands_taken_ < operands_.size()) {
    reject("{} does not take the argument {}", context, in_quotes(operands_[operands_taken_]));
  }
  for (const auto& [name, value] : values_) {
    if (!used_.contains(name)) reject("--{} does not apply to {}", name, context);
  }
}

}  // namespace saddle
