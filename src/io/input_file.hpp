#pragma once

#include <algorithm>
#include <bit>
#include <cstring>
#include <string>
#include <vector>

#include "io/descriptor.hpp"
#include "parallel/comm.hpp"

namespace saddle {

/// How a binary file stores one number.
struct Scalar {
  enum Kind { Real, Signed, Unsigned };
  Kind kind;
  int bytes;
  std::endian order;

  /// Whether `decode` can read it.
  bool is_supported() const;
  void decode(std::span<const char> raw, std::span<double> values) const;
};

/// Appends a number's bytes in the given order.
template <class T>
void append_bytes(std::string& out, T value, std::endian order) {
  auto bytes = std::bit_cast<std::array<char, sizeof(T)>>(value);
  if (order != std::endian::native) std::ranges::reverse(bytes);
  out.append(bytes.data(), bytes.size());
}

std::string bytes_of(std::span<const double> values, std::endian order);

/// A binary file of which each rank reads its own ranges. Opening is collective and the reads are
/// not, so they belong inside Comm::agree.
class InputFile {
 public:
  InputFile(const Comm& comm, std::string path);

  const std::string& path() const { return path_; }
  Index size() const { return size_; }

  /// Throws InputError if the file ends before the range does.
  void read(Index offset, std::span<char> out) const;
  std::vector<double> read(Index offset, Scalar type, std::size_t count) const;

  /// Reads the numbers first..end-1 of an array in bounded pieces, and calls visit(position,
  /// piece).
  void stream(Index offset, Scalar type, Index first, Index end,
              FunctionRef<void(Index, std::span<const double>)> visit) const;

 private:
  std::string path_;
  Descriptor file_;
  Index size_ = 0;
};

}  // namespace saddle
