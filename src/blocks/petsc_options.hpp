#pragma once

#include <petscpc.h>

#include <string>
#include <vector>

#include "parallel/petsc.hpp"

namespace saddle {

/// Defaults in PETSc's options, which hold until `withdraw`. What the user has set stays.
class DefaultOptions {
 public:
  explicit DefaultOptions(std::string prefix) : prefix_(std::move(prefix)) {}
  DefaultOptions(const DefaultOptions&) = delete;
  DefaultOptions& operator=(const DefaultOptions&) = delete;
  ~DefaultOptions() { withdraw(); }

  /// `name` lacks the dash and the prefix. Returns the value that holds.
  std::string set(const std::string& name, const std::string& value);

  /// One V-cycle or more, for the KSP with this further prefix.
  void use_multigrid(const std::string& solver, Mat matrix, int cycles = 1);
  void use_relaxation(const std::string& solver, PCType type);

  void withdraw() noexcept;

  /// All that `set` has seen, with the values that hold, as a command line takes them.
  const std::string& text() const { return text_; }

 private:
  std::string prefix_;
  std::vector<std::string> added_;
  std::string text_;
};

/// Empty if PETSc's options do not hold `name`, such as "-pc_type", under `prefix`.
std::string petsc_option(const std::string& prefix, const std::string& name);

}  // namespace saddle
