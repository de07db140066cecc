#include "parallel/activity.hpp"

#include <mutex>
#include <utility>

namespace saddle {
namespace {

std::mutex guard;
Activity::State state;

}  // namespace

Activity::Activity(std::string name) {
  const std::scoped_lock lock(guard);
  outer_ = std::exchange(state, {std::move(name), std::nullopt});
}

Activity::~Activity() {
  const std::scoped_lock lock(guard);
  state = std::move(outer_);
}

void Activity::report(double share) {
  const std::scoped_lock lock(guard);
  if (!state.name.empty()) state.share = share;
}

Activity::State Activity::current() {
  const std::scoped_lock lock(guard);
  return state;
}

}  // namespace saddle
