#include "methods/registry.hpp"

#include "parallel/fail.hpp"

namespace saddle {
namespace {

std::vector<std::string_view> explicit_with(std::vector<std::string_view> own) {
  own.insert(own.begin(), {"step", "step-y"});
  own.insert(own.end(), {"decay", "average", "scale", "restart"});
  return own;
}

}  // namespace

std::span<const MethodInfo> method_table() {
  static const std::vector<MethodInfo> table = {
      {"gda", "gradient descent-ascent", "strongly convex-concave problems; bounded sets, averaged",
       explicit_with({}), make_gda},
      {"alt-gda", "alternating GDA: x first, then y", "the same as gda", explicit_with({}),
       make_alternating_gda},
      {"smoothed-gda", "alternating GDA with a trailing anchor on x",
       "problems that are concave in y", explicit_with({"smoothing", "anchor-rate"}),
       make_smoothed_gda},
      {"dgda", "dissipative GDA: one gradient a step", "convex-concave problems",
       explicit_with({"rho"}), make_dgda},
      {"eg", "extragradient: two gradients a step", "convex-concave problems",
       explicit_with({"lookahead-step", "lookaheads", "lookahead-momentum", "momentum"}),
       make_extragradient},
      {"ogda", "optimistic GDA: one gradient a step", "convex-concave problems",
       explicit_with({"correction", "correction-y"}), make_ogda},
      {"pp",
       "proximal point: an implicit step through KSP",
       "convex-concave problems",
       {"step", "step-y", "average"},
       make_proximal_point},
      {"krylov",
       "one linear solve: CG, MINRES or a sparse factorization",
       "affine problems without sets",
       {},
       make_krylov},
      {"pdhg",
       "restarted Halpern PDHG, scaled, with an active-set finish",
       "convex-concave affine problems, with or without sets",
       {"no-finish"},
       make_pdhg},
      {"alm",
       "the method of multipliers, with L-BFGS steps in x",
       "problems that are linear in y, with a free x",
       {},
       make_multipliers},
  };
  return table;
}

std::unique_ptr<Method> make_method(const MethodInfo& info, const Setup& setup) {
  const bool scales = setup.parameters.is_given("scale") && setup.parameters.get("scale", 0) != 0;
  // A method that equilibrates sweeps its own copy of the operator, and tunes that.
  if (!scales && info.make != make_pdhg) setup.op.tune();
  return scales ? make_scaled(info, setup) : info.make(setup);
}

const MethodInfo& find_method(std::string_view name) {
  std::string known = "auto";
  for (const MethodInfo& info : method_table()) {
    if (info.name == name) return info;
    known += fmt::format(", {}", info.name);
  }
  reject("unknown method '{}'; the methods are {}", name, known);
}

}  // namespace saddle
