#include "solver/watchdog.hpp"

#include <atomic>

#include "saddle/solve.hpp"

namespace saddle {
namespace {

std::atomic<bool> stop_requested = false;
static_assert(std::atomic<bool>::is_always_lock_free, "signal handlers set it");

}  // namespace

void request_stop() noexcept { stop_requested = true; }

Watchdog::Watchdog(const Comm& comm, std::optional<double> time_limit)
    : comm_(comm), time_limit_(time_limit) {}

void Watchdog::poll_during(FunctionRef<void()> work) {
  shared_ = {clock_.seconds(), stop_requested.exchange(false) || is_interrupted() ? 1.0 : 0.0};
  if (comm_.size() == 1) return work();
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, shared_.data(), static_cast<int>(shared_.size()), MPI_DOUBLE,
                 MPI_MAX, comm_.handle(), &request);
  try {
    work();
  } catch (...) {
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    throw;
  }
  MPI_Wait(&request, MPI_STATUS_IGNORE);
}

}  // namespace saddle
