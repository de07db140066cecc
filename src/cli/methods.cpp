#include <fmt/format.h>

#include "cli/commands.hpp"
#include "methods/registry.hpp"

namespace saddle::cli {
namespace {

ExitCode run(CommandLine& arguments) {
  arguments.require_all_used("methods");
  std::string text = fmt::format("{:<14}the default: chooses by the problem's structure\n", "auto");
  for (const MethodInfo& method : method_table()) {
    text += fmt::format("\n{:<14}{}\n{:<14}for {}\n", method.name, method.description, "",
                        method.applies_to);
    std::string options;
    for (const auto& [name, range, help] : method.parameters)
      options += fmt::format(" --{}", name == "independent" ? "sampling" : name);
    if (!options.empty()) text += fmt::format("{:<13}{}\n", "", options);
  }
  say(arguments.comm(), text + "\nsaddle solve --help explains the options.\n");
  return Success;
}

}  // namespace

Command methods_command() {
  return {"methods",
          "list the methods, what each applies to, and its options",
          "usage: saddle methods\n",
          {},
          run};
}

}  // namespace saddle::cli
