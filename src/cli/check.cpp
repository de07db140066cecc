

#include "load/check.hpp"
#include "cli/commands.hpp"
#include "cli/solver_options.hpp"
#include "parallel/fail.hpp"

namespace saddle::cli {
namespace {

std::string describe(const Verdict& verdict, double tolerance) {
  const Certificate& certificate = verdict.certificate;
  std::string text;
  const auto add = [&](std::string_view name, std::optional<double> value) {
    if (value) text += fmt::format("{:<22}{:.12g}\n", name, *value);
  };
  add("residual", certificate.residual);
  add("objective", certificate.objective);
  add("gap", certificate.gap);
  for (const auto& [name, value] : certificate.details) add(name, value);
  if (!verdict.holds) return text + fmt::format("not verified at the tolerance {}\n", tolerance);
  return text + fmt::format("verified: {}\n", to_string(verdict.status));
}

ExitCode run(CommandLine& arguments) {
  const Comm& comm = arguments.comm();
  const Kind& kind = parse_kind(arguments);
  const Loader load = parse_problem(kind, arguments);
  const StartOptions start(arguments);
  const std::filesystem::path folder = arguments.required("solution");
  const auto given_tolerance = arguments.number("tol");
  const auto given_criterion = parse_criterion(arguments);
  const bool prints_json = arguments.flag("json");
  arguments.require_all_used(fmt::format("checking this {} problem", kind.name));

  StoredClaim stored = read_claim(comm, folder / "summary.json");
  stored.tolerance = given_tolerance.value_or(stored.tolerance);
  stored.criterion = given_criterion.value_or(stored.criterion);
  if (given_criterion) stored.is_from_first_release = false;
  const Instance instance = load();
  const PerPlayer<Vector> z0 = start.load(instance);
  if (!prints_json) say(comm, instance.input->describe());
  const Verdict verdict = check_folder(instance, folder, stored, {z0.x, z0.y});
  for (const std::string& notice : verdict.notices) warn(comm, notice);
  if (!verdict.advice.empty()) warn(comm, verdict.advice);
  say(comm, prints_json ? check_json(verdict, stored) : describe(verdict, stored.tolerance));
  return verdict.holds ? Success : StoppedEarly;
}

}  // namespace

Command check_command() {
  return {
      "check",
      "judge a stored result, as solve does",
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
         {"criterion", "strict|normwise", "the criterion (that of the run, or else strict)"},
         {"x0", "FILE|NUMBER", "the run's start, which matters only where F(0) = 0"},
         {"y0", "FILE|NUMBER", "the same for y"},
         {"json", "", "print the certificate as JSON"}}}},
      run};
}

}  // namespace saddle::cli
