#include "methods/parameters.hpp"

#include <cmath>

#include "parallel/fail.hpp"

namespace saddle {
namespace {

// Returns the rule that the value breaks, if any.
std::string_view broken_rule(Range range, double value) {
  if (!std::isfinite(value)) return "a finite number";
  switch (range) {
    case Range::Positive:
      return value > 0 ? "" : "above 0";
    case Range::NonNegative:
      return value >= 0 ? "" : "at least 0";
    case Range::Fraction:
      return value >= 0 && value <= 1 ? "" : "between 0 and 1";
    case Range::Count:
      return value >= 1 && value <= 1e15 && value == std::floor(value) ? ""
                                                                       : "a whole number above 0";
    case Range::Whole:
      return value >= 0 && value <= 9e15 && value == std::floor(value)
                 ? ""
                 : "a whole number from 0 to 9e15";
    case Range::Decay:
      return value >= 0 && value < 1 ? "" : "at least 0 and below 1";
    case Range::Switch:
      return value == 0 || value == 1 ? "" : "0 or 1";
    case Range::Signed:
      break;
  }
  return "";
}

}  // namespace

void ParameterInfo::require_in_range(double value) const {
  const std::string_view rule = broken_rule(range, value);
  if (!rule.empty()) reject("{} is {}, but must be {}", name, value, rule);
}

double Parameters::get(const std::string& name, FunctionRef<double()> fallback) {
  const auto entry = given_.find(name);
  const double value = entry != given_.end() ? entry->second : fallback();
  used_[name] = value;
  return value;
}

double Parameters::get(const std::string& name, double fallback) {
  return get(name, [&] { return fallback; });
}

}  // namespace saddle
