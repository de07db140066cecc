#include "solver/same_options.hpp"

#include "parallel/fail.hpp"

namespace saddle {
namespace {

template <class Number>
std::string text_of(const std::optional<Number>& value) {
  return value ? fmt::format("{}", *value) : "none";
}

/// A line for each option.
std::vector<std::pair<std::string_view, std::string>> describe(const Options& options) {
  std::string parameters;
  for (const auto& [name, value] : options.parameters)
    parameters += fmt::format("{}{} = {}", parameters.empty() ? "" : ", ", name, value);
  const auto given = [](Vec vector) { return vector != nullptr ? "given" : "null"; };
  const std::optional<CustomMethod>& custom = options.custom_method;
  return {{"method", options.method},
          {"parameters", "{" + parameters + "}"},
          {"stop.tolerance", fmt::format("{}", options.stop.tolerance)},
          {"stop.max_iterations", text_of(options.stop.max_iterations)},
          {"stop.time_limit", text_of(options.stop.time_limit)},
          {"stop.check_every", text_of(options.stop.check_every)},
          {"stop.criterion", std::string(to_string(options.stop.criterion))},
          {"x0", given(options.x0)},
          {"y0", given(options.y0)},
          {"layout", std::string(to_string(options.layout))},
          {"petsc_prefix", "'" + options.petsc_prefix + "'"},
          {"checkpoint.folder", "'" + options.checkpoint.folder + "'"},
          {"checkpoint.every_seconds", fmt::format("{}", options.checkpoint.every_seconds)},
          {"checkpoint.resume", fmt::format("{}", options.checkpoint.resume)},
          {"custom_method", custom ? fmt::format("'{}' with memory {}{}", custom->name,
                                                 custom->memory, custom->step ? "" : " and no step")
                                   : "none"}};
}

}  // namespace

void require_same_options(const Comm& comm, const Options& options) {
  if (comm.size() == 1) return;
  const auto own = describe(options);
  std::string of_root;
  for (const auto& [name, value] : own) of_root += value + '\0';
  comm.broadcast(of_root);
  comm.agree([&] {
    std::string_view rest = of_root;
    for (const auto& [name, value] : own) {
      const std::string_view expected = rest.substr(0, rest.find('\0'));
      if (value != expected) {
        reject("the option {} must be the same on all ranks, but is {} on rank 0 and {} on rank {}",
               name, expected, value, comm.rank());
      }
      rest.remove_prefix(expected.size() + 1);
    }
  });
}

}  // namespace saddle
