#include <csignal>

#include "cli/commands.hpp"
#include "cli/history.hpp"
#include "cli/progress.hpp"
#include "cli/results.hpp"
#include "cli/solver_options.hpp"
#include "cli/summary_json.hpp"
#include "parallel/fail.hpp"
#include "parallel/memory.hpp"
#include "parallel/profile.hpp"
#include "problems/model.hpp"
#include "solver/choose.hpp"

namespace saddle::cli {
namespace {

void stop_on(int signal) {
  struct sigaction action {};
  action.sa_handler = [](int) { request_stop(); };
  // A second Ctrl-C ends the program at once.
  action.sa_flags = SA_RESTART | (signal == SIGINT ? static_cast<int>(SA_RESETHAND) : 0);
  sigaction(signal, &action, nullptr);
}

ExitCode exit_code(Status status, double tolerance) {
  switch (status) {
    case Status::Converged:
      return Success;
    case Status::IterationLimit:
      return tolerance == 0 ? Success : StoppedEarly;
    case Status::Diverged:
      return Divergence;
    case Status::Infeasible:
    case Status::Unbounded:
      return NoSolution;
    default:
      return StoppedEarly;
  }
}

void warn_of_unused_petsc_options(const Comm& comm) {
  PetscInt count = 0;
  char** names = nullptr;
  char** values = nullptr;
  check(PetscOptionsLeftGet(nullptr, &count, &names, &values));
  for (const std::string_view name : std::span(names, count)) {
    // Most others are read only as PETSc stops.
    if (name.find("ksp_") != std::string_view::npos || name.find("pc_") != std::string_view::npos) {
      warn(comm, fmt::format("the PETSc option -{} was not used", name));
    }
  }
  check(PetscOptionsLeftRestore(nullptr, &count, &names, &values));
}

ExitCode run(Arguments& arguments) {
  const Comm& comm = arguments.comm();
  stop_on(SIGUSR1);
  const Kind& kind = parse_kind(arguments);
  const Loader load = kind.parse(arguments);
  const Start start(arguments);
  Options options = parse_solver_options(arguments);
  const std::optional<std::filesystem::path> out = arguments.text("out");
  const std::string format = arguments.choice("format", {"mtx", "petsc"}).value_or("mtx");
  const bool prints_json = arguments.flag("json");
  const bool is_quiet = arguments.flag("quiet") || prints_json;
  arguments.count("seed");
  arguments.require_all_used(fmt::format("this {} problem", kind.name));
  validate(options);
  if (out) prepare_folder(comm, *out);
  if (prints_json) PETSC_STDOUT = stderr;

  const Stopwatch reading;
  const Instance instance = load();
  const PerPlayer<Vector> z0 = start.load(instance);
  std::vector<std::string>& notices = instance.problem.model().notices;
  notices.insert(notices.begin(), instance.notices.begin(), instance.notices.end());
  RunFacts facts{std::string(kind.name), comm.size(), options.stop.tolerance,
                 comm.max(reading.seconds())};
  options.x0 = z0.x;
  options.y0 = z0.y;
  if (auto& limit = options.stop.time_limit) limit = std::max(0.0, *limit - facts.read_seconds);

  ProgressTable table(kind.name, instance, is_quiet);
  std::optional<History> history;
  options.observers = {&table};
  if (out) {
    options.observers.push_back(
        &history.emplace(*out / "history.csv", instance, options.stop.check_every.has_value()));
  }
  stop_on(SIGINT);
  stop_on(SIGTERM);
  const Result result = solve(instance.problem, options);
  facts.distance = distance_to_planted(instance, local_values(result.x), local_values(result.y));
  table.finish(result.summary, facts.distance);
  warn_of_unused_petsc_options(comm);

  const Stopwatch writing;
  ResultFolder folder(comm, out.value_or(""), format);
  if (out) folder.stage(instance, result);
  facts.write_seconds = writing.seconds();
  facts.peak_memory_bytes = comm.max(peak_memory());
  const std::string json = summary_json(result.summary, facts);
  if (out) folder.commit(json);
  if (history) history->finish();
  if (prints_json) say(comm, json);
  return exit_code(result.summary.status, options.stop.tolerance);
}

}  // namespace

Command solve_command() {
  return {"solve",
          "solve a problem from files, or a generated one",
          "usage: saddle solve KIND [FILE] [options] [-- PETSc options]\n\n" + describe_kinds() +
              "\nexamples:\n"
              "  saddle solve ridge data.libsvm --lambda 1e-3 --out results\n"
              "  mpirun -n 4 saddle solve quadratic --B B.mtx --A 0.1 --C C.mtx --a a.txt\n"
              "  saddle solve bilinear --generate --size 1e6 --method dgda -- -log_view\n"
              "  saddle solve bilinear --B B.npy --b b.npy --method pp -- -pc_type lu\n",
          {problem_options(),
           read_options(),
           generator_options(),
           method_options(),
           stopping_options(),
           {"Output",
            {
                {"out", "DIR", "where summary.json, history.csv and the vectors go"},
                {"format", "mtx|petsc", "the vectors' format (mtx)"},
                {"json", "", "print the summary as JSON, and nothing else"},
                {"quiet", "", "print no progress"},
                {"config", "FILE", "further options, from an INI file"},
            }}},
          run};
}

}  // namespace saddle::cli
