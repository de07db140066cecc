#include "cli/commands.hpp"
#include "io/output_file.hpp"
#include "load/prediction.hpp"
#include "parallel/fail.hpp"

namespace saddle::cli {
namespace {

ExitCode run(CommandLine& arguments) {
  const Comm& comm = arguments.comm();
  const std::string folder = arguments.operand("the model's DIR");
  const std::string data = arguments.operand("the data FILE");
  Prediction prediction(arguments, folder, data);
  const std::optional<std::string> out = arguments.text("out");
  const bool is_quiet = arguments.flag("quiet");
  arguments.require_all_used("predict");
  if (out) {
    comm.on_root([&] {
      std::error_code absent;
      if (std::filesystem::equivalent(*out, data, absent))
        reject("{}: --out would overwrite the data", *out);
      if (std::filesystem::is_directory(*out, absent))
        reject("{}: this is a folder, but --out names a file here", *out);
    });
    arguments.outputs().prepare_file(*out);
  }

  const Ticker ticker(comm, is_quiet);
  prediction.compute();
  tell_of_inputs(arguments, is_quiet);
  if (out) prediction.save(*out);
  say(comm, prediction.quality());
  if (!is_quiet)
    say(comm, out ? fmt::format("the predictions are in {}\n", *out)
                  : "the predictions were not kept; --out CSV writes them\n");
  return Success;
}

}  // namespace

Command predict_command() {
  return {"predict",
          "apply a fitted model to a data set",
          "usage: saddle predict DIR FILE [--out CSV] [options]\n\n"
          "DIR holds a result of ridge, lasso, svm or dro. A table's columns are matched by name.\n"
          "If FILE has targets, the accuracy or R^2 is printed.\n\n"
          "example:\n"
          "  saddle predict model new_houses.csv --out prices.csv\n",
          {read_options(),
           {"Targets",
            {{"target", "NAME", "the column that holds them (the one that was fitted)"},
             {"rhs", "FILE", "a file that holds them"}}},
           {"Output",
            {{"out", "CSV", "where the predictions go"},
             {"quiet", "", "print the accuracy or R^2 alone"}}}},
          run};
}

}  // namespace saddle::cli
