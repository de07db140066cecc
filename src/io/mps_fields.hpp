#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace saddle {

/// The fields of one line of an MPS file, without any that are blank and without a comment.
struct MpsFields {
  static constexpr std::size_t capacity = 8;
  std::array<std::string_view, capacity> items{};
  std::size_t size = 0;

  std::string_view operator[](std::size_t k) const { return items[k]; }
};

/// Free form: blanks part the fields.
MpsFields free_fields(std::string_view line);

/// Fixed form, whose names may hold blanks. Empty if the line does not keep to its columns.
std::optional<MpsFields> fixed_fields(std::string_view line);

}  // namespace saddle
