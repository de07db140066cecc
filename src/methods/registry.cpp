#include "methods/registry.hpp"

#include "parallel/fail.hpp"

namespace saddle {
namespace {

std::vector<std::string_view> explicit_with(std::vector<std::string_view> own) {
  own.insert(own.begin(), {"step", "step-y"});
  own.insert(own.end(), {"decay", "average", "random-iterate", "scale", "restart", "batch",
                         "batch-y", "seed"});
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
       explicit_with(
           {"lookahead-step", "lookaheads", "lookahead-momentum", "momentum", "independent"}),
       make_extragradient},
      {"ogda", "optimistic GDA: one gradient a step", "convex-concave problems",
       explicit_with({"correction", "correction-y"}), make_ogda},
      {"pp",
       "proximal point: an implicit step through KSP",
       "convex-concave problems",
       {"step", "step-y", "average"},
       make_proximal_point},
      {"adaptive-eg",
       "restarted extragradient, with a step that adapts to F",
       "monotone problems whose L is unknown",
       {"step", "scale"},
       make_adaptive_extragradient},
      {"adam", "Adam's moment estimates, applied to F",
       "sampled and nonconvex problems, without a guarantee", explicit_with({"beta1", "beta2"}),
       make_adam},
      {"rmsprop", "the same without the mean", "the same as adam", explicit_with({"beta2"}),
       make_rmsprop},
      {"extra-adam", "Adam's step in both lines of extragradient", "the same as adam",
       explicit_with({"beta1", "beta2", "independent"}), make_extra_adam},
      {"krylov",
       "one linear solve: CG, MINRES or a sparse factorization",
       "affine problems without sets",
       {},
       make_krylov,
       false,
       true},
      {"pdhg",
       "restarted Halpern PDHG, scaled, with a second-order finish",
       "convex-concave affine problems, with or without sets",
       {"no-finish"},
       make_pdhg,
       true,
       true},
      {"alm",
       "the method of multipliers, with L-BFGS steps in x",
       "problems that are linear in y, with a free x",
       {},
       make_multipliers,
       false,
       true},
  };
  return table;
}

std::unique_ptr<Method> make_method(const MethodInfo& info, const Setup& setup) {
  const bool scales = setup.parameters.is_on("scale");
  // A method that equilibrates sweeps its own copy of the operator, and tunes that.
  if (!scales && !info.equilibrates) setup.op.tune();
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
