#include <cmath>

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

// Release 0.1 promised the residual alone. Its results stay valid unless the strict criterion shows
// them to be plainly wrong.
void allow_for_first_release(Standard& standard, StoredResult& stored) {
  standard.entry_tolerance = std::max(standard.tolerance, std::sqrt(standard.tolerance));
  standard.ray_slack = 1e-7;
  standard.forgives_small_entries = true;
  stored.may_be_mended = true;
}

ExitCode run(Arguments& arguments) {
  const Comm& comm = arguments.comm();
  const Kind& kind = parse_kind(arguments);
  const Loader load = kind.parse(arguments);
  const Start start(arguments);
  const std::filesystem::path folder = arguments.required("solution");
  const auto given_tolerance = arguments.number("tol");
  const auto given_criterion = parse_criterion(arguments);
  const bool prints_json = arguments.flag("json");
  arguments.require_all_used(fmt::format("checking this {} problem", kind.name));

  const Claim claim = read_claim(comm, folder / "summary.json");
  const double tolerance = given_tolerance.value_or(claim.tolerance.value_or(Stopping().tolerance));
  const Instance instance = load();
  const PerPlayer<Vector> z = read_result_vectors(instance, folder);
  const PerPlayer<Vector> z0 = start.load(instance);
  StoredResult stored{{z.x, z.y}, {z0.x, z0.y}, claim.ray};
  Standard standard{tolerance,
                    given_criterion.value_or(claim.criterion.value_or(Criterion::Strict))};
  if (claim.is_from_first_release && !given_criterion) allow_for_first_release(standard, stored);
  Model& model = instance.problem.model();
  Summary summary = verify(model, stored, standard);
  summary.notices.insert(summary.notices.begin(), model.notices.begin(), model.notices.end());
  summary.notices.insert(summary.notices.begin(), instance.notices.begin(), instance.notices.end());
  const bool holds = summary.status != Status::IterationLimit;
  for (const std::string& notice : summary.notices) warn(comm, notice);
  if (!summary.advice.empty()) warn(comm, summary.advice);
  say(comm, prints_json ? check_json(summary, tolerance, standard.criterion, holds)
                        : describe(summary, tolerance, holds));
  return holds ? Success : StoppedEarly;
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
