#include "linalg/point.hpp"

namespace saddle {

Layout stacked_layout(const Space& space) {
  const Comm& comm = space.x.comm();
  std::vector<Index> starts(comm.size() + 1);
  for (int rank = 0; rank <= comm.size(); ++rank) {
    starts[rank] = space.x.start_of(rank) + space.y.start_of(rank);
  }
  return {comm, std::move(starts)};
}

}  // namespace saddle
