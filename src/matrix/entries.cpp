#include "matrix/entries.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "parallel/fail.hpp"
#include "parallel/memory_limit.hpp"

namespace saddle {
namespace {

// Splits by a histogram whose size follows the rank count, not the matrix.
Layout balance(const Entries& entries, PetscInt Entry::*index, Index size) {
  const Comm& comm = entries.comm;
  if (comm.size() == 1 || size == 0) return Layout::even(comm, size);
  const Index most_buckets = std::max(4096, 128 * comm.size());
  int shift = 0;
  while ((size >> shift) > most_buckets) ++shift;

  std::vector<Index> counts(((size - 1) >> shift) + 1, 0);
  for (const auto& batch : entries.batches) {
    for (const Entry& entry : batch) ++counts[entry.*index >> shift];
  }
  std::vector<double> work(counts.begin(), counts.end());
  comm.sum_in_place(work);
  // An index costs its vector updates, which weigh about as much as two entries.
  for (double& bucket : work) bucket += static_cast<double>(Index{2} << shift);
  std::partial_sum(work.begin(), work.end(), work.begin());

  std::vector<Index> starts(comm.size() + 1, size);
  for (int rank = 0; rank < comm.size(); ++rank) {
    const Index bucket =
        std::ranges::upper_bound(work, work.back() * rank / comm.size()) - work.begin();
    starts[rank] = std::min(size, bucket << shift);
  }
  return {comm, std::move(starts)};
}

template <class RankOf>
void send(Entries& entries, const RankOf& rank_of) {
  const Comm& comm = entries.comm;
  if (comm.size() == 1) return;
  auto outgoing = std::exchange(entries.batches, {});
  outgoing.resize(static_cast<std::size_t>(comm.max(static_cast<double>(outgoing.size()))));
  std::vector<Entry> by_rank;
  std::vector<int> ranks;
  for (auto& slot : outgoing) {
    std::vector<Entry> batch = std::move(slot);
    // In a file that is sorted by rows, most batches are in their place already.
    if (std::ranges::all_of(batch,
                            [&](const Entry& entry) { return rank_of(entry) == comm.rank(); }))
      entries.batches.push_back(std::exchange(batch, {}));
    std::vector<int> counts(comm.size(), 0);
    ranks.resize(batch.size());
    for (std::size_t k = 0; k < batch.size(); ++k) ++counts[ranks[k] = rank_of(batch[k])];
    std::vector<int> next(counts.size());
    std::exclusive_scan(counts.begin(), counts.end(), next.begin(), 0);
    by_rank.resize(batch.size());
    for (std::size_t k = 0; k < batch.size(); ++k) by_rank[next[ranks[k]]++] = batch[k];
    entries.batches.push_back(comm.exchange<Entry>(by_rank, counts));
  }
}

}  // namespace

Index Entries::local_count() const {
  Index count = 0;
  for (const auto& batch : batches) count += std::ssize(batch);
  return count;
}

void Entries::transpose() {
  std::swap(rows, columns);
  for_each([](Entry& entry) { std::swap(entry.row, entry.column); });
}

Layout Entries::balanced_rows() const { return balance(*this, &Entry::row, rows); }

Layout Entries::balanced_columns() const { return balance(*this, &Entry::column, columns); }

void Entries::send_to_owners(const Layout& layout) {
  int owner = comm.rank();
  send(*this, [&](const Entry& entry) {
    if (entry.row < layout.start_of(owner) || entry.row >= layout.start_of(owner + 1))
      owner = layout.owner(entry.row);
    return owner;
  });
}

void Entries::send_to(FunctionRef<int(const Entry&)> rank_of) { send(*this, rank_of); }

void require_room(const Comm& comm, std::string_view source, double rows, double columns,
                  double nonzeros) {
  constexpr auto largest_index = static_cast<double>(std::numeric_limits<PetscInt>::max());
  if (rows + columns > largest_index || nonzeros / comm.size() > largest_index) {
    reject("{}: {:.0f} x {:.0f} with {:.0f} entries is too large for {}-bit indices{}", source,
           rows, columns, nonzeros, 8 * sizeof(PetscInt),
           sizeof(PetscInt) == 4 ? "; build Saddle against a PETSc configured with "
                                   "--with-64-bit-indices (Debian: libpetsc64-real-dev)"
                                 : "");
  }
  // The least that any solve needs: the matrix and a few vectors.
  const double needed = (24 * (rows + columns) + 12 * nonzeros) / comm.size();
  const double available = memory_of_a_rank(comm);
  if (needed > available) {
    reject(
        "{}: {:.0f} x {:.0f} with {:.0f} entries needs at least {:.1f} GB of memory on each of "
        "{} ranks, which have {:.1f} GB; use more nodes",
        source, rows, columns, nonzeros, needed / 1e9, comm.size(), available / 1e9);
  }
}

}  // namespace saddle
