#include "parallel/cores.hpp"

#include <sched.h>

namespace saddle {
namespace {

void with_node(const Comm& comm, FunctionRef<void(const Comm& node)> work) {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(comm.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  work(Comm(node));
  MPI_Comm_free(&node);
}

}  // namespace

int ranks_on_this_node(const Comm& comm) {
  int ranks = 1;
  with_node(comm, [&](const Comm& node) { ranks = node.size(); });
  return ranks;
}

bool is_oversubscribed(const Comm& comm) {
  cpu_set_t allowed{};
  sched_getaffinity(0, sizeof allowed, &allowed);
  bool is_crowded = false;
  with_node(comm, [&](const Comm& node) {
    MPI_Allreduce(MPI_IN_PLACE, &allowed, sizeof allowed, MPI_BYTE, MPI_BOR, node.handle());
    is_crowded = node.size() > CPU_COUNT(&allowed);
  });
  return comm.any(is_crowded);
}

}  // namespace saddle
