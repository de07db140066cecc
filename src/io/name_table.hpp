#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "parallel/comm.hpp"

namespace saddle {

/// Names by position, and positions by name. A std::unordered_map beside the list would take three
/// times the memory, on the one rank that holds all the names of a problem.
class NameTable {
 public:
  static constexpr Index absent = -1;

  Index size() const { return std::ssize(names_); }
  const std::string& operator[](Index position) const { return names_[position]; }

  Index find(std::string_view name) const { return slots_[slot_of(name)]; }

  /// The name must be new. Returns its position.
  Index add(std::string_view name) {
    names_.emplace_back(name);
    if (2 * names_.size() <= slots_.size()) return slots_[slot_of(name)] = size() - 1;
    slots_.assign(2 * slots_.size(), absent);
    for (Index position = 0; position < size(); ++position)
      slots_[slot_of(names_[position])] = position;
    return size() - 1;
  }

  std::vector<std::string> take_names() { return std::move(names_); }

 private:
  std::size_t slot_of(std::string_view name) const {
    const std::size_t mask = slots_.size() - 1;
    std::size_t slot = std::hash<std::string_view>()(name) & mask;
    while (slots_[slot] != absent && names_[slots_[slot]] != name) slot = (slot + 1) & mask;
    return slot;
  }

  std::vector<std::string> names_;
  std::vector<Index> slots_ = std::vector<Index>(16, absent);
};

}  // namespace saddle
