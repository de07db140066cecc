#include "parallel/profile.hpp"

#include <array>

#include "parallel/petsc.hpp"

namespace saddle {
namespace {

constexpr std::array event_names = {"SaddleRead", "SaddleSetup", "SaddleEstimate", "SaddleSteps",
                                    "SaddlePass", "SaddleCheck", "SaddleFactor",   "SaddleWrite"};

Traffic own_traffic;

PetscLogEvent id_of(Event event) {
  static std::array<PetscLogEvent, event_names.size()> ids{};
  static bool registered = false;
  if (!registered) {
    PetscClassId class_id = 0;
    check(PetscClassIdRegister("Saddle", &class_id));
    for (std::size_t i = 0; i < ids.size(); ++i) {
      check(PetscLogEventRegister(event_names[i], class_id, &ids[i]));
    }
    // A program may stop PETSc and start it again, which forgets the events.
    check(PetscRegisterFinalize([] {
      registered = false;
      return PetscErrorCode{};
    }));
    registered = true;
  }
  return ids[static_cast<std::size_t>(event)];
}

}  // namespace

LoggedEvent::LoggedEvent(Event event) : id_(id_of(event)) {
  check(PetscLogEventBegin(id_, nullptr, nullptr, nullptr, nullptr));
}

LoggedEvent::~LoggedEvent() {
  static_cast<void>(PetscLogEventEnd(id_, nullptr, nullptr, nullptr, nullptr));
}

Communicating::~Communicating() {
  own_traffic.seconds += clock_.seconds();
  own_traffic.bytes += bytes_;
  own_traffic.collectives += bytes_ > 0 ? 1 : 0;
}

Traffic traffic_so_far() {
  Traffic total = own_traffic;
#ifdef PETSC_USE_LOG
  total.messages += petsc_isend_ct + petsc_send_ct;
  total.bytes += petsc_isend_len + petsc_send_len;
  total.collectives += petsc_allreduce_ct;
#endif
  return total;
}

}  // namespace saddle
