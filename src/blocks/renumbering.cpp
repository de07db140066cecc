#include "blocks/renumbering.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "matrix/assemble.hpp"
#include "matrix/local_matrix.hpp"

namespace saddle {
namespace {

std::vector<PetscInt> owned_by_others(const Layout& layout, std::span<const PetscInt> numbers) {
  std::vector<PetscInt> others;
  std::ranges::copy_if(numbers, std::back_inserter(others), [&](PetscInt number) {
    return number != Renumbering::left_out && !layout.owns(number);
  });
  return others;
}

}  // namespace

Renumbering::Renumbering(Layout from, Layout to, std::vector<PetscInt> numbers)
    : from_(std::move(from)),
      to_(std::move(to)),
      numbers_(std::move(numbers)),
      remote_(owned_by_others(to_, numbers_)),
      exchange_(to_, remote_) {}

Renumbering Renumbering::to_places(const Layout& from, std::span<const Place> places) {
  struct Ticket {
    double key;
    Index origin;
  };
  const Comm& comm = from.comm();
  std::vector<std::vector<Ticket>> outboxes(comm.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (places[i].rank >= 0) outboxes[places[i].rank].push_back({places[i].key, from.global(i)});
  }
  std::vector<Ticket> tickets = comm.deliver(outboxes);
  std::ranges::sort(tickets, {}, [](const Ticket& t) { return std::pair(t.key, t.origin); });
  Layout to = Layout::from_local_size(comm, tickets.size());

  std::vector<std::vector<std::array<Index, 2>>> replies(comm.size());
  for (std::size_t k = 0; k < tickets.size(); ++k)
    replies[from.owner(tickets[k].origin)].push_back({tickets[k].origin, to.global(k)});
  std::vector<PetscInt> numbers(places.size(), left_out);
  for (const auto& [origin, number] : comm.deliver(replies))
    numbers[origin - from.begin()] = static_cast<PetscInt>(number);
  return {from, std::move(to), std::move(numbers)};
}

Renumbering Renumbering::identity(const Layout& layout) {
  std::vector<PetscInt> numbers(layout.local_size());
  std::iota(numbers.begin(), numbers.end(), static_cast<PetscInt>(layout.begin()));
  return {layout, layout, std::move(numbers)};
}

Renumbering Renumbering::interleaving(const Layout& from, std::span<const int> labels, int count) {
  std::vector<PetscInt> dealt(count, 0);
  std::vector<PetscInt> numbers;
  for (const int label : labels) numbers.push_back(count * dealt[label]++ + label);
  const auto longest = static_cast<std::size_t>(std::ranges::max(dealt));
  Layout to = Layout::from_local_size(from.comm(), count * longest);
  for (PetscInt& number : numbers) number += static_cast<PetscInt>(to.begin());
  return {from, std::move(to), std::move(numbers)};
}

Renumbering Renumbering::followed_by(const Renumbering& next) const {
  std::vector<double> from_one;  // so that 0 means left out
  for (const PetscInt number : next.numbers_) from_one.push_back(static_cast<double>(number + 1));
  std::vector<double> found(numbers_.size());
  back(from_one, found);
  std::vector<PetscInt> numbers;
  numbers.reserve(found.size());
  for (const double number : found) numbers.push_back(static_cast<PetscInt>(number) - 1);
  return {from_, next.to_, std::move(numbers)};
}

void Renumbering::forward(std::span<const double> values, std::span<double> moved) const {
  std::vector<double> leaving;
  leaving.reserve(remote_.size());
  std::ranges::fill(moved, 0);
  for (std::size_t i = 0; i < numbers_.size(); ++i) {
    if (to_.owns(numbers_[i])) {
      moved[numbers_[i] - to_.begin()] = values[i];
    } else if (numbers_[i] != left_out) {
      leaving.push_back(values[i]);
    }
  }
  exchange_.give_back(leaving, moved, MPI_REPLACE);
}

std::vector<double> Renumbering::forward(std::span<const double> values) const {
  std::vector<double> moved(to_.local_size());
  forward(values, moved);
  return moved;
}

void Renumbering::back(std::span<const double> moved, std::span<double> values) const {
  std::vector<double> arrived(remote_.size());
  exchange_.fetch(moved, arrived);
  auto next = arrived.begin();
  for (std::size_t i = 0; i < numbers_.size(); ++i) {
    if (to_.owns(numbers_[i])) {
      values[i] = moved[numbers_[i] - to_.begin()];
    } else {
      values[i] = numbers_[i] == left_out ? 0 : *next++;
    }
  }
}

Matrix Renumbering::matrix(Mat original, const Renumbering& columns, double factor,
                           std::span<const double> diagonal,
                           std::optional<std::span<const double>> column_scales) const {
  constexpr double rounding = 1e-14;
  const std::vector<double> own(columns.numbers_.begin(), columns.numbers_.end());
  const std::vector<double> zeros(column_scales ? 0 : own.size(), 0);
  const RowsWith rows(original, own, column_scales.value_or(zeros));
  Entries entries{to_.comm(), to_.size(), columns.to_.size()};
  for (std::size_t i = 0; i < numbers_.size(); ++i) {
    if (numbers_[i] == left_out) continue;
    double largest = 0;  // but for the diagonal, which may be a penalty
    rows.for_each_in_row(i, [&](double value, double column, double scale) {
      if (column != left_out && (this != &columns || column != own[i]))
        largest = std::max(largest, std::abs(value * scale));
    });
    rows.for_each_in_row(i, [&](double value, double column, double scale) {
      if (column != left_out && value != 0 && std::abs(value * scale) >= rounding * largest)
        entries.store(numbers_[i], static_cast<Index>(column), factor * value);
    });
  }
  for (std::size_t k = 0; k < diagonal.size(); ++k)
    entries.store(to_.global(k), to_.global(k), diagonal[k]);
  return assemble_sparse(std::move(entries), to_, columns.to_);
}

}  // namespace saddle
