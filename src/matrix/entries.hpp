#pragma once

#include <string_view>
#include <vector>

#include "parallel/petsc.hpp"

namespace saddle {

struct Entry {
  PetscInt row;
  PetscInt column;
  double value;
};

/// A matrix on its way to being assembled. Any rank may hold any entry, and duplicates add up.
/// The entries lie in batches, so that the list never has to be copied to grow and can be freed
/// piece by piece.
struct Entries {
  Comm comm;
  Index rows = 0;
  Index columns = 0;
  std::vector<std::vector<Entry>> batches = {};

  void add(Index row, Index column, double value) {
    if (value != 0) store(row, column, value);
  }

  /// The same, but a zero keeps its place in the pattern.
  void store(Index row, Index column, double value) {
    constexpr std::size_t batch_size = 1U << 17U;
    if (batches.empty() || batches.back().size() >= batch_size) {
      batches.emplace_back().reserve(batches.size() > 1 ? batch_size : 0);
    }
    batches.back().push_back({static_cast<PetscInt>(row), static_cast<PetscInt>(column), value});
  }

  template <class Visit>
  void for_each(const Visit& visit) {
    for (auto& batch : batches) {
      for (Entry& entry : batch) visit(entry);
    }
  }

  template <class Visit>
  void for_each(const Visit& visit) const {
    for (const auto& batch : batches) {
      for (const Entry& entry : batch) visit(entry);
    }
  }

  Index local_count() const;
  void transpose();

  /// Collective. Layouts that give each rank about the same number of entries plus indices.
  Layout balanced_rows() const;
  Layout balanced_columns() const;

  /// Collective. Moves each entry to the owner of its row, a batch at a time.
  void send_to_owners(const Layout& layout);
  /// The same to any ranks.
  void send_to(FunctionRef<int(const Entry&)> rank_of);
};

/// Collective. Refuses a shape that PETSc's indices or the ranks' memory cannot hold. `source`
/// opens the message.
void require_room(const Comm& comm, std::string_view source, double rows, double columns,
                  double nonzeros);

}  // namespace saddle
