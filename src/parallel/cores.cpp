#include "parallel/cores.hpp"

#include <sched.h>

namespace saddle {

bool is_oversubscribed(const Comm& comm) {
  cpu_set_t allowed{};
  sched_getaffinity(0, sizeof allowed, &allowed);
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(comm.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Allreduce(MPI_IN_PLACE, &allowed, sizeof allowed, MPI_BYTE, MPI_BOR, node);
  const int ranks = Comm(node).size();
  MPI_Comm_free(&node);
  return comm.any(ranks > CPU_COUNT(&allowed));
}

}  // namespace saddle
