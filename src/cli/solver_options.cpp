#include "cli/solver_options.hpp"

#include "io/numbers.hpp"
#include "kinds/model.hpp"
#include "methods/registry.hpp"
#include "parallel/fail.hpp"

namespace saddle::cli {

OptionGroup method_options() {
  OptionGroup group{"Method", {{"method", "NAME", "one that `saddle methods` lists (auto)"}}};
  for (const ParameterInfo& parameter : parameter_table()) {
    if (parameter.name == "seed" || parameter.name == "independent") continue;  // listed otherwise
    group.options.push_back({std::string(parameter.name),
                             parameter.range == Range::Switch ? "" : "VALUE",
                             std::string(parameter.help)});
  }
  group.options.push_back(
      {"sampling", "same|independent", "whether both lines of eg see one sample (same)"});
  group.options.push_back(
      {"x0", "FILE|NUMBER", "the start, such as an earlier x.mtx (0, projected)"});
  group.options.push_back({"y0", "FILE|NUMBER", "the same for y"});
  group.options.push_back({"layout", "auto|rows|grid",
                           "how the matrix is split over the ranks (whichever sends less)"});
  return group;
}

OptionGroup stopping_options() {
  return {"Stopping",
          {
              {"tol", "T", "the accuracy to reach (1e-6); 0 runs exactly --max-iter steps"},
              {"criterion", "strict|normwise",
               "each row and column in its own units, or the residual alone (strict)"},
              {"max-iter", "N", "the most steps; counts may be written as 1e6"},
              {"time-limit", "SECONDS", "the most time, reading included"},
              {"check-every", "N", "steps between checks and history rows (spaced by cost)"},
          }};
}

std::optional<Criterion> parse_criterion(Arguments& arguments) {
  const auto name = arguments.choice("criterion", {"strict", "normwise"});
  if (!name) return std::nullopt;
  return name == "strict" ? Criterion::Strict : Criterion::Normwise;
}

Options parse_solver_options(Arguments& arguments) {
  Options options;
  options.petsc_prefix = "";
  options.method = lowercase(arguments.text("method").value_or(options.method));
  for (const ParameterInfo& parameter : parameter_table()) {
    const std::string name(parameter.name);
    if (!arguments.has(name)) continue;
    options.parameters[name] = parameter.range == Range::Switch
                                   ? (arguments.flag(name) ? 1 : 0)
                                   : arguments.number(name).value_or(0);
  }
  if (arguments.choice("sampling", {"same", "independent"}) == "independent")
    options.parameters["independent"] = 1;
  if (const auto name = arguments.choice("layout", {"auto", "rows", "grid"});
      name && name != "auto")
    options.layout = name == "grid" ? MatrixLayout::Grid : MatrixLayout::Rows;
  options.stop = {.tolerance = arguments.number("tol").value_or(options.stop.tolerance),
                  .max_iterations = arguments.count("max-iter"),
                  .time_limit = arguments.number("time-limit"),
                  .check_every = arguments.count("check-every"),
                  .criterion = parse_criterion(arguments).value_or(Criterion::Strict)};
  return options;
}

PerPlayer<Vector> StartOptions::load(const Instance& instance) const {
  PerPlayer<Vector> start;
  for (const Player player : players) {
    if (sources_[player].value && vector_names(instance)[player].empty()) {
      reject("--y0 does not apply here: --x0 gives all of z");
    }
    const Layout& layout = instance.problem.model().user().space[player];
    start[player] =
        load_vector(sources_[player], layout, fmt::format("the problem has {}", layout.size()));
  }
  return start;
}

}  // namespace saddle::cli
