#include "parallel/comm.hpp"

#include <petscsys.h>  // its macros count the collectives

#include <numeric>

#include "parallel/profile.hpp"
#include "saddle/error.hpp"

namespace saddle {

Comm::Comm(MPI_Comm handle) : handle_(handle) {
  MPI_Comm_rank(handle, &rank_);
  MPI_Comm_size(handle, &size_);
}

void Comm::sum_in_place(std::span<double> values) const {
  if (size_ == 1) return;
  const Communicating timer;
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                handle_);
}

void Comm::max_in_place(std::span<double> values) const {
  if (size_ == 1) return;
  const Communicating timer;
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_MAX,
                handle_);
}

Index Comm::count(Index value) const {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_INT64_T, MPI_SUM, handle_);
  return value;
}

Index Comm::offset(Index value) const {
  Index through_here = 0;
  MPI_Scan(&value, &through_here, 1, MPI_INT64_T, MPI_SUM, handle_);
  return through_here - value;
}

void Comm::broadcast(std::string& text, int root) const {
  text.resize(broadcast_value(text.size(), root));
  MPI_Bcast(text.data(), static_cast<int>(text.size()), MPI_CHAR, root, handle_);
}

void Comm::exchange_bytes(const void* items, std::size_t item_bytes, const std::vector<int>& counts,
                          FunctionRef<void*(std::size_t)> allocate) const {
  std::vector<int> arriving(counts.size());
  MPI_Alltoall(counts.data(), 1, MPI_INT, arriving.data(), 1, MPI_INT, handle_);
  const auto starts = [](const std::vector<int>& sizes) {
    std::vector<int> result(sizes.size() + 1, 0);
    std::partial_sum(sizes.begin(), sizes.end(), result.begin() + 1);
    return result;
  };
  const std::vector<int> send_starts = starts(counts);
  const std::vector<int> receive_starts = starts(arriving);
  void* received = nullptr;
  agree([&] { received = allocate(receive_starts.back()); });

  MPI_Datatype item = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(static_cast<int>(item_bytes), MPI_BYTE, &item);
  MPI_Type_commit(&item);
  MPI_Alltoallv(items, counts.data(), send_starts.data(), item, received, arriving.data(),
                receive_starts.data(), item, handle_);
  MPI_Type_free(&item);
}

void Comm::agree(FunctionRef<void()> local_work) const {
  std::string message;
  bool bad_input = false;
  int first_failed = rank_;
  try {
    local_work();
    first_failed = size_;
  } catch (const InputError& error) {
    message = error.what();
    bad_input = true;
  } catch (const std::bad_alloc&) {
    message = "out of memory; use more nodes, or fewer ranks on each";
  } catch (const std::exception& error) {
    message = error.what();
  } catch (...) {
    message = "an exception that is not a std::exception";
  }
  MPI_Allreduce(MPI_IN_PLACE, &first_failed, 1, MPI_INT, MPI_MIN, handle_);
  if (first_failed == size_) return;
  broadcast(message, first_failed);
  if (broadcast_value(bad_input, first_failed)) throw InputError(message);
  throw Error(message);
}

void Comm::on_root(FunctionRef<void()> work) const {
  agree([&] {
    if (is_root()) work();
  });
}

}  // namespace saddle
