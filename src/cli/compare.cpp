#include <algorithm>
#include <cmath>
#include <numeric>

#include "cli/commands.hpp"
#include "cli/history.hpp"
#include "cli/solver_options.hpp"
#include "io/numbers.hpp"
#include "io/output_file.hpp"
#include "linalg/vectors.hpp"
#include "load/summary_json.hpp"
#include "methods/registry.hpp"
#include "parallel/fail.hpp"
#include "solver/choose.hpp"

namespace saddle::cli {
namespace {

/// One Options for each method in the list, with those of the parameters that it takes.
std::vector<Options> contestants(const Options& common, std::string list) {
  std::ranges::replace(list, ',', ' ');
  std::vector<Options> all;
  for (const std::string_view name : split_words(list)) {
    Options& options = all.emplace_back(common);
    options.method = lowercase(name);
    std::erase_if(options.parameters, [&](const auto& parameter) {
      return options.method == "auto" || !find_method(options.method).takes(parameter.first);
    });
    validate(options);
  }
  if (all.empty()) reject("--methods needs names such as eg,ogda,dgda");
  for (const auto& parameter : common.parameters) {
    const auto takes_it = [&](const Options& options) {
      return options.parameters.contains(parameter.first);
    };
    if (parameter.first != "seed" && std::ranges::none_of(all, takes_it)) {
      reject("none of these methods takes '{}'", parameter.first);
    }
  }
  return all;
}

/// Seeded runs of one problem. Each has its own samples, and its own start unless one is given.
struct Trials {
  const Instance& instance;
  PerPlayer<Vector> given_start;
  Index first_seed;

  Summary run(Options options, Index trial) const {
    PerPlayer<Vector> random_start;
    for (const Player player : players) {
      const Layout& layout = instance.problem.model().user().space[player];
      const RandomStream random(first_seed + trial, player == Player::X ? 100 : 101);
      std::vector<double> values(layout.local_size());
      for (std::size_t i = 0; i < values.size(); ++i) values[i] = random.uniform(layout.global(i));
      random_start[player] = to_petsc(layout, values);
    }
    options.x0 = given_start.x ? given_start.x : random_start.x;
    options.y0 = given_start.y ? given_start.y : random_start.y;
    options.parameters["seed"] = static_cast<double>(first_seed + trial);
    return solve(instance.problem, options).summary;
  }
};

// Tries multiples of the theory's steps on the first trial. No run goes on past the best so far.
Options tuned(const Trials& trials, const Options& plain) {
  Options best = plain;
  Summary best_run = trials.run(plain, 0);
  const Parameters::Values theory = best_run.parameters;
  if (plain.method == "auto" || !theory.contains("step")) return best;
  const auto rank = [](const Summary& run) {
    const bool has_converged = run.status == Status::Converged;
    const double residual =
        std::isnan(run.certificate.residual) ? infinity : run.certificate.residual;
    return std::pair(!has_converged,
                     has_converged ? static_cast<double>(run.gradient_evaluations) : residual);
  };
  for (const double factor : {1.1, 1.2, 1.4, 2.0, 2.8, 4.0, 8.0, 16.0, 32.0, 0.7, 0.5, 0.25, 0.1}) {
    Options candidate = plain;
    for (const std::string name : {"step", "step-y", "decay", "average"}) {
      if (!find_method(plain.method).takes(name)) continue;
      candidate.parameters[name] = theory.at(name) * (name.starts_with("step") ? factor : 1);
    }
    Options capped = candidate;
    if (best_run.status == Status::Converged) capped.stop.max_iterations = best_run.iterations;
    Summary run = trials.run(capped, 0);
    if (rank(run) >= rank(best_run)) continue;
    best = candidate;
    best_run = std::move(run);
  }
  return best;
}

struct Spread {
  std::vector<double> values;

  double mean() const {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
  }
  double deviation() const {
    const std::vector<double> centre(values.size(), mean());
    return std::sqrt(local_squared_distance(values, centre) / static_cast<double>(values.size()));
  }
};

/// Runs all trials of one method, prints its row of the table, and returns that of the CSV file.
std::string contest(const Trials& trials, Index count, Options options, const RunFacts& facts,
                    const std::filesystem::path& folder, bool is_quiet) {
  const Comm& comm = trials.instance.problem.model().op().comm();
  Spread gradients;
  Spread seconds;
  Summary last;
  prepare_folder(comm, folder);
  comm.on_root([&] {  // an earlier comparison's further trials would join this one's plots
    for (Index stale = count + 1;
         std::filesystem::remove(folder / fmt::format("history_{}.csv", stale));)
      ++stale;
  });
  for (Index trial = 0; trial < count; ++trial) {
    History history(folder / fmt::format("history_{}.csv", trial + 1), trials.instance, false);
    options.observers = {&history};
    last = trials.run(options, trial);
    history.finish();
    if (last.status != Status::Converged && options.stop.tolerance > 0) continue;
    gradients.values.push_back(static_cast<double>(last.gradient_evaluations));
    seconds.values.push_back(last.seconds);
  }
  if (last.parameters.contains("step")) {  // the plots need these for the theory's rates
    const Spectrum& spectrum = trials.instance.problem.model().op().spectrum();
    last.parameters.insert({{"L", spectrum.lipschitz}, {"mu", spectrum.modulus()}});
  }
  save_text(comm, folder / "summary.json", summary_json(last, facts));

  const std::size_t reached = gradients.values.size();
  const std::string step =
      last.parameters.contains("step") ? fmt::format("{:.4g}", last.parameters.at("step")) : "";
  const std::string cost = reached == 0
                               ? fmt::format("   {}", to_string(last.status))
                               : fmt::format("{:>12.0f} +- {:<9.0f}{:>10.4f}", gradients.mean(),
                                             gradients.deviation(), seconds.mean());
  if (!is_quiet)
    say(comm,
        fmt::format("{:<14}{:>10}{:>6} of {:<4}{}\n", options.method, step, reached, count, cost));
  return fmt::format("{},{},{},{},{}\n", options.method, step, count, reached,
                     reached == 0
                         ? ",,,"
                         : fmt::format("{},{},{},{}", gradients.mean(), gradients.deviation(),
                                       seconds.mean(), seconds.deviation()));
}

ExitCode run(CommandLine& arguments) {
  const Comm& comm = arguments.comm();
  const Kind& kind = parse_kind(arguments);
  const Loader load = parse_problem(kind, arguments);
  const StartOptions start(arguments);
  if (arguments.has("method")) reject("compare takes a list of methods, as --methods eg,dgda");
  Options common = parse_solver_options(arguments);
  common.stop.max_iterations = common.stop.max_iterations.value_or(100'000);
  std::vector<Options> methods = contestants(common, arguments.required("methods"));
  const Index count = std::max<Index>(arguments.count("trials").value_or(1), 1);
  const Index seed = arguments.count("seed").value_or(1);
  const std::filesystem::path folder = arguments.required("out");
  const bool tunes = arguments.flag("tune");
  const bool is_quiet = arguments.flag("quiet");
  arguments.require_all_used(fmt::format("a comparison on this {} problem", kind.name));
  arguments.outputs().prepare_folder(folder);

  const Instance instance = load();
  const Trials trials{instance, start.load(instance), seed};
  tell_of_inputs(arguments, is_quiet);
  const bool is_tiny = instance.problem.model().op().work() < 1e4;
  if (!is_quiet)
    say(comm, "method              step   converged      gradient evaluations   seconds\n");
  std::string table =
      "method,step,trials,converged,gradient_evaluations,gradient_evaluations_deviation,seconds,"
      "seconds_deviation\n";
  for (Options& options : methods) {
    const bool has_cheap_steps = options.method != "auto" && options.method != "krylov";
    if (is_tiny && has_cheap_steps && !options.stop.check_every) options.stop.check_every = 1;
    table += contest(trials, count, tunes ? tuned(trials, options) : options,
                     {.kind = std::string(kind.name),
                      .ranks = comm.size(),
                      .tolerance = options.stop.tolerance,
                      .criterion = options.stop.criterion,
                      .input = instance.input},
                     folder / options.method, is_quiet);
    save_text(comm, folder / "compare.csv", table);
  }
  return Success;
}

}  // namespace

Command compare_command() {
  return {
      "compare",
      "run several methods on one problem, over seeded trials",
      "usage: saddle compare KIND [FILE] --methods gda,eg,ogda,dgda,pp [--trials N] --out DIR\n\n"
      "Each trial starts uniformly in (0, 1), unless --x0 and --y0 are given, and takes at most\n"
      "1e5 steps. saddle-plot DIR draws the result.\n\n"
      "example:\n"
      "  saddle compare bilinear --generate --size 10 --methods eg,ogda,dgda --trials 20 --out "
      "runs\n",
      {{"Comparison",
        {{"methods", "LIST", "the methods; each gets the options that it takes"},
         {"trials", "N", "the runs of each method (1)"},
         {"tune", "", "search for each method's best step, instead of taking the theory's"},
         {"out", "DIR", "where compare.csv and the histories go"},
         {"quiet", "", "print no table"}}},
       problem_options(),
       read_options(),
       generator_options(),
       method_options(),
       stopping_options()},
      run};
}

}  // namespace saddle::cli
