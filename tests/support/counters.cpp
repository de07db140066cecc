#include "support/counters.hpp"

#include <mpi.h>

#include <cstdlib>
#include <new>

saddle::test::Counters& saddle::test::counters() {
  static Counters totals;
  return totals;
}

void* operator new(std::size_t bytes) {
  ++saddle::test::counters().allocations;
  if (void* memory = std::malloc(bytes)) return memory;
  throw std::bad_alloc();
}

void operator delete(void* memory) noexcept { std::free(memory); }

void operator delete(void* memory, std::size_t /*bytes*/) noexcept { std::free(memory); }

// PETSc's header turns these names into macros that log.
#undef MPI_Allreduce
#undef MPI_Bcast

int MPI_Allreduce(const void* sendbuf, void* recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                  MPI_Comm comm) {
  ++saddle::test::counters().collectives;
  return PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm);
}

int MPI_Bcast(void* buffer, int count, MPI_Datatype datatype, int root, MPI_Comm comm) {
  ++saddle::test::counters().collectives;
  return PMPI_Bcast(buffer, count, datatype, root, comm);
}
