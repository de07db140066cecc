#include "methods/parameters.hpp"

#include <cmath>

#include "parallel/fail.hpp"

namespace saddle {
namespace {

constexpr ParameterInfo table[] = {
    {"step", Range::Positive, "the step; by default from the theory and the estimated spectrum"},
    {"step-y", Range::Positive, "the step for y, where it differs"},
    {"rho", Range::Fraction, "dgda: the friction (0.5)"},
    {"lookahead-step", Range::NonNegative, "eg: the step of the lookahead (the step)"},
    {"lookaheads", Range::Count, "eg: how many lookaheads a step takes (1)"},
    {"lookahead-momentum", Range::Signed, "eg: momentum in the lookahead (0)"},
    {"momentum", Range::Signed, "eg: momentum in the update (0)"},
    {"correction", Range::NonNegative, "ogda: the ratio of correction to step (1)"},
    {"correction-y", Range::NonNegative, "ogda: the same for y, where it differs"},
    {"smoothing", Range::NonNegative, "smoothed-gda: the pull towards the anchor (2L)"},
    {"anchor-rate", Range::Fraction, "smoothed-gda: how fast the anchor follows x (0.25)"},
    {"decay", Range::Fraction, "shrink step k by k^-DECAY; 0.5 gives 1/sqrt(k) steps (0)"},
    {"average", Range::Switch, "report the step-weighted average of the iterates"},
    {"scale", Range::Switch, "equilibrate the problem first, as pdhg does"},
    {"restart", Range::Switch, "restart from the average or the last iterate, as pdhg does"},
    {"random-iterate", Range::Switch, "report a uniformly drawn iterate, as nonconvex theory does"},
    {"batch", Range::Count, "sample this many rows for each gradient"},
    {"batch-y", Range::Count, "the same for the gradient in y, where it differs"},
    {"independent", Range::Switch, "eg, extra-adam: a new sample for each line of a step"},
    {"seed", Range::Whole, "the seed of the samples and of a generated problem (1)"},
    {"beta1", Range::Decay, "adam, extra-adam: the memory of the mean (0.5)"},
    {"beta2", Range::Decay, "adam, extra-adam, rmsprop: the memory of the mean square (0.999)"},
    {"no-finish", Range::Switch, "pdhg: never try the second-order finish"},
};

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

std::span<const ParameterInfo> parameter_table() { return table; }

Parameters::Parameters(Values given) : given_(std::move(given)) {
  for (const ParameterInfo& info : table) {
    const auto entry = given_.find(std::string(info.name));
    if (entry == given_.end()) continue;
    const std::string_view rule = broken_rule(info.range, entry->second);
    if (!rule.empty()) reject("{} is {}, but must be {}", info.name, entry->second, rule);
  }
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
