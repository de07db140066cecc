#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string_view>

namespace saddle {

/// Fills the start of a buffer, and returns the count of bytes, which is 0 only at the end.
using ByteSource = std::function<std::size_t(std::span<char>)>;

/// What a compressed source holds. Reading throws std::ios::failure if it is damaged or cut off.
struct Unpacked {
  std::string_view compression;
  ByteSource bytes;
};

/// Tells gzip, bzip2, xz and zstd from the source's first bytes, and is empty for any other. Throws
/// InputError if this build lacks the library.
std::optional<Unpacked> unpack(std::string_view first_bytes, const ByteSource& packed);

/// The same for a bare zlib stream.
ByteSource inflate_zlib(const ByteSource& packed);

}  // namespace saddle
