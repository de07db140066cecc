#pragma once

#include <string>

namespace saddle {

/// Keeps PETSc and MPI running for its lifetime. It starts whichever is not running yet, and stops
/// only what it started. Create it before any PETSc object.
class Session {
 public:
  Session();
  /// PETSc reads its options, such as `-log_view`, from the arguments.
  Session(int& argc, char**& argv);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

 private:
  bool started_petsc_ = false;
};

/// Saddle's release, as MAJOR.MINOR.PATCH.
std::string version();

}  // namespace saddle
