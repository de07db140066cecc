#pragma once

#include <string_view>

#include "cli/command_line.hpp"
#include "cli/screen.hpp"

namespace saddle::cli {

enum ExitCode : int {
  Success = 0,
  SystemFailure = 1,
  BadInput = 2,
  StoppedEarly = 3,
  Divergence = 4,
  NoSolution = 5,
};

struct Command {
  std::string_view name;
  std::string_view purpose;
  std::string usage;  ///< With examples.
  OptionGroups options;
  ExitCode (*run)(CommandLine&);  ///< Collective.
};

Command solve_command();
Command check_command();
Command predict_command();
Command compare_command();
Command scale_command();
Command generate_command();
Command convert_command();
Command methods_command();

/// Prints how the files were understood, and their notices even if it is quiet.
inline void tell_of_inputs(const Arguments& arguments, bool is_quiet = false) {
  if (!is_quiet) say(arguments.comm(), arguments.record()->describe());
  for (const std::string& notice : arguments.record()->notices) warn(arguments.comm(), notice);
}

/// Makes a signal end the solve in good order.
void stop_on(int signal);

}  // namespace saddle::cli
