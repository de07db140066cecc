#include <csignal>

#include "cli/commands.hpp"
#include "cli/history.hpp"
#include "cli/progress.hpp"
#include "cli/slurm.hpp"
#include "cli/solver_options.hpp"
#include "io/numbers.hpp"
#include "kinds/model.hpp"
#include "load/results.hpp"
#include "load/summary_json.hpp"
#include "parallel/cores.hpp"
#include "parallel/deadline.hpp"
#include "parallel/fail.hpp"
#include "parallel/memory.hpp"
#include "parallel/profile.hpp"
#include "solver/choose.hpp"

namespace saddle::cli {
namespace {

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

Checkpointing parse_checkpointing(Arguments& arguments) {
  Checkpointing checkpoint{.folder = arguments.text("checkpoint").value_or(""),
                           .resume = arguments.flag("resume")};
  checkpoint.every_seconds =
      arguments.number("checkpoint-every").value_or(checkpoint.every_seconds);
  if (checkpoint.folder.empty() && (checkpoint.resume || arguments.has("checkpoint-every"))) {
    reject("--resume and --checkpoint-every need --checkpoint DIR");
  }
  return checkpoint;
}

/// What is left of the user's limit, or of the Slurm job less a margin for writing.
std::optional<double> time_for_solving(const Comm& comm, std::optional<double> limit, double spent,
                                       std::optional<double> slurm_margin) {
  if (limit) limit = *limit - spent;
  if (const auto left = slurm_seconds_left(comm)) {
    const double usable = *left - slurm_margin.value_or(std::min(*left / 4, 120 + spent));
    limit = std::min(limit.value_or(usable), usable);
  }
  return limit ? std::optional(std::max(*limit, 0.0)) : std::nullopt;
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

/// Ends a run whose time ran out before there was a problem, and so without a point.
ExitCode give_up_reading(const Comm& comm, const RunFacts& facts, const Options& options,
                         const std::optional<std::filesystem::path>& out, bool prints_json) {
  Summary summary;
  summary.status = Status::TimeLimit;
  summary.method = options.method;
  summary.certificate.residual = infinity;
  summary.advice = "the time ran out while the problem was being read, so there is no answer";
  warn(comm, fmt::format("{}: {}", to_string(summary.status), summary.advice));
  const std::string json = summary_json(summary, facts);
  if (out) {
    ResultFolder(comm, *out, "").commit(json);
    if (!options.checkpoint.resume) comm.on_root([&] { remove_histories(*out); });
  }
  if (prints_json) say(comm, json);
  return StoppedEarly;
}

std::string destination(const std::optional<std::filesystem::path>& out, const RunFacts& facts,
                        Status status) {
  const char* what =
      status == Status::Infeasible || status == Status::Unbounded ? "proof" : "answer";
  if (!out) return fmt::format("the {} was not kept; --out DIR writes it", what);
  return fmt::format("the {} is in {}: {}", what, out->string(), listed(facts.files));
}

ExitCode run(CommandLine& arguments) {
  const Comm& comm = arguments.comm();
  const Stopwatch reading;
  const Kind& kind = parse_kind(arguments);
  const Loader load = parse_problem(kind, arguments);
  const StartOptions start(arguments);
  Options options = parse_solver_options(arguments);
  const std::optional<std::filesystem::path> out = arguments.text("out");
  const std::string format = arguments.choice("format", {"mtx", "petsc"}).value_or("mtx");
  const bool prints_json = arguments.flag("json");
  const bool is_quiet = arguments.flag("quiet") || prints_json;
  const bool partitions = arguments.flag("partition");
  const auto slurm_margin = arguments.number("slurm-margin");
  options.checkpoint = parse_checkpointing(arguments);
  arguments.require_all_used(fmt::format("this {} problem", kind.name));
  validate(options);
  for (const std::filesystem::path& folder :
       {out.value_or(""), std::filesystem::path(options.checkpoint.folder)}) {
    if (!folder.empty()) arguments.outputs().prepare_folder(folder);
  }
  if (prints_json) PETSC_STDOUT = stderr;

  Ticker ticker(comm, is_quiet);
  std::unique_ptr<Instance> loaded;
  PerPlayer<Vector> z0;
  const std::optional<double> limit = options.stop.time_limit;
  const bool is_read =
      prepare_in_time(comm, limit ? std::optional(*limit - reading.seconds()) : limit, [&] {
        loaded = std::make_unique<Instance>(load());
        if (partitions) loaded->problem = partition(loaded->problem);
        z0 = start.load(*loaded);
      });
  RunFacts facts{.kind = std::string(kind.name),
                 .ranks = comm.size(),
                 .tolerance = options.stop.tolerance,
                 .read_seconds = comm.max(reading.seconds()),
                 .is_oversubscribed = is_oversubscribed(comm),
                 .criterion = options.stop.criterion,
                 .input = arguments.record()};
  if (!is_read) return give_up_reading(comm, facts, options, out, prints_json);
  const Instance& instance = *loaded;
  if (!is_quiet) say(comm, facts.input->describe());
  options.x0 = z0.x;
  options.y0 = z0.y;
  options.stop.time_limit = time_for_solving(comm, limit, facts.read_seconds, slurm_margin);

  ProgressTable table(kind.name, instance, options.stop, ticker, is_quiet);
  std::optional<History> history;
  options.observers = {&table};
  if (out) {
    options.observers.push_back(
        &history.emplace(*out / "history.csv", instance, options.stop.check_every.has_value()));
  }
  stop_on(SIGINT);
  stop_on(SIGTERM);
  const Result result = solve(with_notices(instance), options);
  facts.distance = distance_to_planted(instance, result);
  table.finish(result.summary);
  warn_of_unused_petsc_options(comm);

  const Stopwatch writing;
  ResultFolder folder(comm, out.value_or(""), format);
  if (out) facts.files = folder.stage(instance, result);
  facts.write_seconds = writing.seconds();
  facts.peak_memory_bytes = comm.max(peak_memory());
  const std::string json = summary_json(result.summary, facts);
  if (out) folder.commit(json);
  if (history) history->finish();
  table.conclude(result.summary, facts.distance, destination(out, facts, result.summary.status));
  if (prints_json) say(comm, json);
  return exit_code(result.summary.status, options.stop.tolerance);
}

}  // namespace

Command solve_command() {
  return {
      "solve",
      "solve a problem from files, or a generated one",
      "usage: saddle solve KIND [FILE] [options] [-- PETSc options]\n\n" + describe_kinds() +
          "\nexamples:\n"
          "  saddle solve lp plan.lp --out results\n"
          "  saddle solve ridge houses.csv --target price --intercept --lambda 1e-3 --out model\n"
          "  mpirun -n 4 saddle solve quadratic --B B.mtx --A 0.1 --C C.mtx --a a.txt\n"
          "  saddle solve bilinear --generate --size 1e6 --method dgda -- -log_view\n"
          "  saddle solve bilinear --B B.npy --b b.npy --method pp -- -pc_type lu\n",
      {problem_options(),
       read_options(),
       generator_options(),
       method_options(),
       stopping_options(),
       {"Long jobs",
        {
            {"checkpoint", "DIR", "save the run there: periodically, on SIGUSR1 and at its end"},
            {"checkpoint-every", "SECONDS", "the time between checkpoints (600)"},
            {"resume", "", "continue from DIR's checkpoint, or start afresh if it has none"},
            {"slurm-margin", "SECONDS", "stop this long before the Slurm job ends (about 120)"},
        }},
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
