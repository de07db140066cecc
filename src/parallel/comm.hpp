#pragma once

#include <mpi.h>

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "saddle/function_ref.hpp"

namespace saddle {

/// A global count or position. Local ones are std::size_t, and PETSc's own are PetscInt.
using Index = std::int64_t;

/// A borrowed communicator. All that is not an accessor is collective. It sends no point-to-point
/// messages, so it cannot disturb those of the caller's program.
class Comm {
 public:
  explicit Comm(MPI_Comm handle);

  MPI_Comm handle() const { return handle_; }
  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }

  void sum_in_place(std::span<double> values) const;
  void max_in_place(std::span<double> values) const;

  double sum(double value) const { return sum(std::array{value})[0]; }
  double max(double value) const { return max(std::array{value})[0]; }
  double min(double value) const { return -max(-value); }
  Index count(Index value) const;
  bool any(bool value) const { return count(value ? 1 : 0) > 0; }
  bool all(bool value) const { return !any(!value); }

  template <std::size_t N>
  std::array<double, N> sum(std::array<double, N> values) const {
    sum_in_place(values);
    return values;
  }

  template <std::size_t N>
  std::array<double, N> max(std::array<double, N> values) const {
    max_in_place(values);
    return values;
  }

  /// For a struct of doubles.
  template <class Sums>
  Sums sum_fields(const Sums& share) const {
    using Fields = std::array<double, sizeof(Sums) / sizeof(double)>;
    return std::bit_cast<Sums>(sum(std::bit_cast<Fields>(share)));
  }

  /// The sum of `value` over the lower ranks.
  Index offset(Index value) const;

  void broadcast(std::string& text, int root = 0) const;

  template <class T>
  requires std::is_trivially_copyable_v<T> T broadcast_value(T value, int root = 0)
  const {
    MPI_Bcast(&value, sizeof(T), MPI_BYTE, root, handle_);
    return value;
  }

  /// Sends counts[r] consecutive items to rank r, and returns what arrives, in rank order.
  template <class T>
  requires std::is_trivially_copyable_v<T> std::vector<T> exchange(std::span<const T> items,
                                                                   const std::vector<int>& counts)
  const {
    std::vector<T> received;
    exchange_bytes(items.data(), sizeof(T), counts, [&](std::size_t count) -> void* {
      received.resize(count);
      return received.data();
    });
    return received;
  }

  /// The same from a list for each rank, which it empties.
  template <class T>
  std::vector<T> deliver(std::vector<std::vector<T>>& outboxes) const {
    std::vector<T> items;
    std::vector<int> counts;
    for (std::vector<T>& outbox : outboxes) {
      items.insert(items.end(), outbox.begin(), outbox.end());
      counts.push_back(static_cast<int>(outbox.size()));
      outbox.clear();
    }
    return exchange<T>(items, counts);
  }

  /// Runs `local_work`, which must not communicate. If it throws on any rank, all ranks throw the
  /// lowest such rank's message, as an InputError or an Error.
  void agree(FunctionRef<void()> local_work) const;

  /// The same for work that the root does alone.
  void on_root(FunctionRef<void()> work) const;

 private:
  void exchange_bytes(const void* items, std::size_t item_bytes, const std::vector<int>& counts,
                      FunctionRef<void*(std::size_t)> allocate) const;

  MPI_Comm handle_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace saddle
