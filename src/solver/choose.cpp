#include "solver/choose.hpp"

#include <algorithm>

#include "parallel/fail.hpp"
#include "problems/affine_operator.hpp"
#include "problems/validate.hpp"

namespace saddle {
namespace {

bool takes(const MethodInfo& method, std::string_view parameter) {
  return std::ranges::find(method.parameters, parameter) != method.parameters.end();
}

void require_known_parameters(const Options& options, const MethodInfo& method) {
  for (const auto& [name, value] : options.parameters) {
    if (takes(method, name)) continue;
    std::string takers;
    for (const MethodInfo& other : method_table()) {
      if (takes(other, name)) takers += fmt::format("{}{}", takers.empty() ? "" : ", ", other.name);
    }
    if (takers.empty()) reject("no method has a parameter '{}'", name);
    reject("the method {}{} takes no '{}'; these do: {}", method.name,
           options.method == "auto" ? ", which auto chose," : "", name, takers);
  }
}

std::string_view best_method(Operator& op) {
  auto* affine = dynamic_cast<AffineOperator*>(&op);
  if (affine == nullptr) return "alm";
  if (!op.has_sets()) return "krylov";
  return std::min(affine->convexity().x, affine->convexity().y) < 0 ? "eg" : "pdhg";
}

}  // namespace

void validate(const Options& options) {
  const Stopping& stop = options.stop;
  require_at_least(stop.tolerance, 0, "the tolerance");
  require_at_least(static_cast<double>(stop.max_iterations.value_or(0)), 0, "the iteration limit");
  require_at_least(static_cast<double>(stop.check_every.value_or(1)), 1, "the check interval");
  require_at_least(stop.time_limit.value_or(0), 0, "the time limit");
  require_at_least(options.checkpoint.every_seconds, 0, "the time between checkpoints");
  if (options.checkpoint.resume && options.checkpoint.folder.empty())
    reject("resuming needs a checkpoint folder");
  if (stop.tolerance == 0 && !stop.max_iterations && !stop.time_limit) {
    reject("a tolerance of 0 never stops by itself; set an iteration limit or a time limit");
  }
  const Parameters in_range(options.parameters);
  if (options.method != "auto") require_known_parameters(options, find_method(options.method));
}

const MethodInfo& choose_method(const Options& options, Operator& op) {
  if (options.method != "auto") return find_method(options.method);
  const MethodInfo& method = find_method(best_method(op));
  require_known_parameters(options, method);
  return method;
}

}  // namespace saddle
