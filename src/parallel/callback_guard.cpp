#include "parallel/callback_guard.hpp"

#include <fmt/format.h>

#include <exception>
#include <thread>

#include "parallel/profile.hpp"

namespace saddle {
namespace {

std::string message_of(const std::exception_ptr& thrown) {
  try {
    std::rethrow_exception(thrown);
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "an exception that is not a std::exception";
  }
}

}  // namespace

CallbackGuard::CallbackGuard(const Comm& comm) { MPI_Comm_dup(comm.handle(), &meeting_); }

CallbackGuard::~CallbackGuard() {
  int has_ended = 0;
  MPI_Finalized(&has_ended);
  if (has_ended == 0) MPI_Comm_free(&meeting_);
}

void CallbackGuard::run(FunctionRef<void()> work) const {
  constexpr double patience_seconds = 10;
  std::exception_ptr thrown;
  try {
    work();
  } catch (...) {
    thrown = std::current_exception();
  }
  const Comm comm(meeting_);
  int failures = thrown ? 1 : 0;
  if (comm.size() > 1) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallreduce(MPI_IN_PLACE, &failures, 1, MPI_INT, MPI_SUM, meeting_, &request);
    if (thrown && !completes_within(request, patience_seconds)) {
      fmt::print(stderr, "saddle: a callback failed on rank {} while others wait for it: {}\n",
                 comm.rank(), message_of(thrown));
      MPI_Abort(meeting_, 1);
    }
    MPI_Wait(&request, MPI_STATUS_IGNORE);
  }
  if (failures == 0) return;
  comm.agree([&] {
    if (thrown) std::rethrow_exception(thrown);
  });
}

bool completes_within(MPI_Request& request, double seconds) {
  int is_done = 0;
  for (const Stopwatch clock; is_done == 0 && clock.seconds() < seconds;) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    MPI_Test(&request, &is_done, MPI_STATUS_IGNORE);
  }
  return is_done != 0;
}

}  // namespace saddle
