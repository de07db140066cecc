#include "io/names.hpp"

#include <algorithm>
#include <utility>

#include "parallel/layout.hpp"

namespace saddle {

Names spread_names(const Comm& comm, Names names, FunctionRef<Index(std::size_t)> place_of) {
  struct Label {
    Index place;
    std::size_t length;
  };
  constexpr std::size_t batch = 1U << 16U;
  const Layout layout = Layout::even(comm, comm.count(std::ssize(names)));
  Names spread(layout.local_size());
  std::vector<std::vector<Label>> labels(comm.size());
  std::vector<std::vector<char>> letters(comm.size());
  for (std::size_t k = 0; comm.any(k < names.size());) {
    for (const std::size_t end = std::min(k + batch, names.size()); k < end; ++k) {
      const Index place = place_of(k);
      const int owner = layout.owner(place);
      labels[owner].push_back({place, names[k].size()});
      letters[owner].insert(letters[owner].end(), names[k].begin(), names[k].end());
    }
    const std::vector<char> text = comm.deliver(letters);
    const char* next = text.data();
    for (const auto& [place, length] : comm.deliver(labels))
      spread[place - layout.begin()].assign(std::exchange(next, next + length), length);
  }
  return spread;
}

Names spread_names(const Comm& comm, Names names) {
  if (comm.size() == 1) return names;
  const Index first = comm.offset(std::ssize(names));
  return spread_names(comm, std::move(names),
                      [&](std::size_t k) { return first + static_cast<Index>(k); });
}

}  // namespace saddle
