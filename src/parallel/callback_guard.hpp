#pragma once

#include "parallel/comm.hpp"

namespace saddle {

/// Runs the caller's code, which may communicate and may throw on some ranks only.
class CallbackGuard {
 public:
  /// Collective. It meets on a communicator of its own, which that code cannot be waiting on.
  explicit CallbackGuard(const Comm& comm);
  CallbackGuard(const CallbackGuard&) = delete;
  CallbackGuard& operator=(const CallbackGuard&) = delete;
  ~CallbackGuard();

  /// Collective. If `work` throws anywhere, all ranks throw Error. If they do not all come back
  /// from it, the program aborts.
  void run(FunctionRef<void()> work) const;

 private:
  MPI_Comm meeting_ = MPI_COMM_NULL;
};

/// Waits for a request, but at most that long. Returns whether it completed.
bool completes_within(MPI_Request& request, double seconds);

}  // namespace saddle
