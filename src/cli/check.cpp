#include "cli/commands.hpp"
#include "cli/results.hpp"
#include "cli/solver_options.hpp"
#include "cli/summary_json.hpp"
#include "parallel/fail.hpp"
#include "solver/verify.hpp"

namespace saddle::cli {
namespace {

std::string describe(const Summary& summary, double tolerance, bool holds) {
  const Certificate& certificate = summary.certificate;
  std::string text;
  const auto add = [&](std::string_view name, std::optional<double> value) {
    if (value) text += fmt::format("{:<22}{:.12g}\n", name, *value);
  };
  add("residual", certificate.residual);
  add("objective", certificate.objective);
  add("gap", certificate.gap);
  for (const auto& [name, value] : certificate.details) add(name, value);
  if (!holds) return text + fmt::format("not verified at the tolerance {}\n", tolerance);
  return text + fmt::format("verified: {}\n", to_string(summary.status));
}

ExitCode run(Arguments& arguments) {
  const Comm& comm = arguments.comm();
  const Kind& kind = parse_kind(arguments);
  const Loader load = kind.parse(arguments);
  const Start start(arguments);
  const std::filesystem::path folder = arguments.required("solution");
  const auto given_tolerance = arguments.number("tol");
  const bool prints_json = arguments.flag("json");
  arguments.require_all_used(fmt::format("checking this {} problem", kind.name));

  const Claim claim = read_claim(comm, folder / "summary.json");
  const double tolerance = given_tolerance.value_or(claim.tolerance.value_or(Stopping().tolerance));
  const Instance instance = load();
  const PerPlayer<Vector> z = read_result_vectors(instance, folder);
  const PerPlayer<Vector> z0 = start.load(instance);
  const Summary summary =
      verify(instance.problem.model(), {z.x, z.y}, {z0.x, z0.y}, claim.is_ray, tolerance);
  const bool holds = summary.status != Status::IterationLimit;
  for (const std::string& notice : instance.notices) warn(comm, notice);
  say(comm,
      prints_json ? check_json(summary, tolerance, holds) : describe(summary, tolerance, holds));
  return holds ? Success : StoppedEarly;
}

}  // namespace

Command check_command() {
  return {
      "check",
      "recompute the certificate of a result from its files",
      "usage: saddle check KIND [FILE] --solution DIR [options]\n\n"
      "Give the problem as for solve. The exit code is 0 if the vectors in DIR solve it to the\n"
      "tolerance, or prove it infeasible or unbounded as their summary says, and 3 if not.\n\n"
      "example:\n"
      "  saddle check lp model.mps --solution results --tol 1e-8\n",
      {problem_options(),
       read_options(),
       generator_options(),
       {"Checking",
        {{"solution", "DIR", "the folder with the vectors"},
         {"tol", "T", "the tolerance (that of the run, or else 1e-6)"},
         {"x0", "FILE|NUMBER", "the run's start, which matters only where F(0) = 0"},
         {"y0", "FILE|NUMBER", "the same for y"},
         {"json", "", "print the certificate as JSON"}}}},
      run};
}

}  // namespace saddle::cli
