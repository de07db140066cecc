#include "cli/commands.hpp"
#include "io/output_file.hpp"
#include "load/inputs.hpp"
#include "load/kinds.hpp"
#include "parallel/fail.hpp"

namespace saddle::cli {
namespace {

ExitCode run(CommandLine& arguments) {
  const Kind& kind = parse_kind(arguments);
  if (kind.save == nullptr) reject("there is no generator for the kind {}", kind.name);
  const Recipe recipe = parse_recipe(arguments);
  const std::string folder = arguments.required("out");
  const bool is_quiet = arguments.flag("quiet");
  arguments.require_all_used("generate");
  arguments.outputs().prepare_folder(folder);
  const std::string inputs = kind.save(arguments.comm(), recipe, folder);
  if (!is_quiet) say(arguments.comm(), fmt::format("saddle solve {}{}\n", kind.name, inputs));
  return Success;
}

}  // namespace

Command generate_command() {
  return {"generate",
          "write a generated problem to files",
          "usage: saddle generate KIND --size N --out DIR [options]\n\n"
          "It prints the command that solves the files.\n\n"
          "example:\n"
          "  mpirun -n 2 saddle generate bilinear --size 1e6 --kappa 100 --out problem\n",
          {generator_options(),
           {"Output", {{"out", "DIR", "where the files go"}, {"quiet", "", "print nothing"}}}},
          run};
}

}  // namespace saddle::cli
