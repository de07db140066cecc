#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>

#include "saddle/function_ref.hpp"

namespace saddle {

enum class Range { Positive, NonNegative, Fraction, Signed, Count, Whole, Decay, Switch };

struct ParameterInfo {
  std::string_view name;
  Range range;
  std::string_view help;
};

/// Every parameter of every built-in method. The command line's options follow from it.
std::span<const ParameterInfo> parameter_table();

/// A method's parameters: the user's where given, and defaults for the rest.
class Parameters {
 public:
  using Values = std::map<std::string, double>;

  /// Throws InputError for a value outside its range.
  explicit Parameters(Values given);

  bool is_given(const std::string& name) const { return given_.contains(name); }

  /// A switch that is off unless it is given.
  bool is_on(const std::string& name) { return is_given(name) && get(name, 0) != 0; }

  /// `fallback` runs only if it is needed, so a given step spares the estimate of L.
  double get(const std::string& name, FunctionRef<double()> fallback);
  double get(const std::string& name, double fallback);

  /// Notes a derived quantity, such as L, for the summary.
  void record(const std::string& name, double value) { used_[name] = value; }

  const Values& used() const { return used_; }

 private:
  Values given_;
  Values used_;
};

}  // namespace saddle
