#pragma once

#include <string>
#include <vector>

namespace saddle::cli {

struct Finished {
  int code = 0;  ///< 127 if the program could not be started.
  std::string output;
};

/// Runs a program from the PATH, without a shell, so that its words stay as they are. It gets the
/// environment that this process started with: what MPI has added since would confuse a launcher.
/// `defaults`, each NAME=VALUE, join it unless it has those names.
Finished run_program(std::vector<std::string> words, bool shows_errors,
                     const std::vector<std::string>& defaults = {});

}  // namespace saddle::cli
