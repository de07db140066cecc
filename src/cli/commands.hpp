#pragma once

#include <string_view>

#include "cli/command_line.hpp"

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
Command compare_command();
Command scale_command();
Command generate_command();
Command convert_command();
Command methods_command();

/// Makes a signal end the solve in good order.
void stop_on(int signal);

/// Both print on the root only: to standard output, and as a notice to standard error.
void say(const Comm& comm, std::string_view text);
void warn(const Comm& comm, std::string_view text);

}  // namespace saddle::cli
