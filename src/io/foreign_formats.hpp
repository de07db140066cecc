#pragma once

#include <string_view>

namespace saddle {

/// As many of a file's first bytes as it takes to tell its format.
inline constexpr std::size_t telling_bytes = 512;

/// Throws InputError, with the format's name and the way to convert it, if the bytes begin a
/// well-known format that no text reader takes.
void refuse_foreign_format(std::string_view first_bytes);

}  // namespace saddle
