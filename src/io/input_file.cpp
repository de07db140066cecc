#include "io/input_file.hpp"

#include <fcntl.h>

#include "io/text_stream.hpp"
#include "parallel/activity.hpp"
#include "parallel/deadline.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

template <class T>
void decode_as(std::span<const char> raw, std::span<double> values, std::endian order) {
  for (std::size_t k = 0; k < values.size(); ++k) {
    std::array<char, sizeof(T)> bytes{};
    std::memcpy(bytes.data(), &raw[k * sizeof(T)], sizeof(T));
    if (order != std::endian::native) std::ranges::reverse(bytes);
    values[k] = static_cast<double>(std::bit_cast<T>(bytes));
  }
}

using Decoder = void (*)(std::span<const char>, std::span<double>, std::endian);

template <class SignedType>
Decoder integer_decoder(Scalar::Kind kind) {
  return kind == Scalar::Signed ? decode_as<SignedType>
                                : decode_as<std::make_unsigned_t<SignedType>>;
}

Decoder decoder_of(const Scalar& type) {
  const bool is_real = type.kind == Scalar::Real;
  switch (type.bytes) {
    case 1:
      return is_real ? nullptr : integer_decoder<std::int8_t>(type.kind);
    case 2:
      return is_real ? nullptr : integer_decoder<std::int16_t>(type.kind);
    case 4:
      return is_real ? decode_as<float> : integer_decoder<std::int32_t>(type.kind);
    case 8:
      return is_real ? decode_as<double> : integer_decoder<std::int64_t>(type.kind);
    default:
      return nullptr;
  }
}

}  // namespace

bool Scalar::is_supported() const { return decoder_of(*this) != nullptr; }

void Scalar::decode(std::span<const char> raw, std::span<double> values) const {
  decoder_of (*this)(raw, values, order);
}

std::string bytes_of(std::span<const double> values, std::endian order) {
  std::string bytes;
  bytes.reserve(values.size_bytes());
  for (const double value : values) append_bytes(bytes, value, order);
  return bytes;
}

InputFile::InputFile(const Comm& comm, std::string path) : path_(std::move(path)) {
  comm.agree([&] {
    require_readable(path_);
    if (!file_.open(path_, O_RDONLY) || (size_ = file_.size()) < 0)
      reject("{}: cannot open the file: {}", path_, std::strerror(errno));
  });
  size_ = comm.broadcast_value(size_);
}

void InputFile::read(Index offset, std::span<char> out) const {
  if (offset + std::ssize(out) > size_) reject("{}: the file is cut off at {} bytes", path_, size_);
  if (!file_.read(offset, out)) fail("{}: reading failed: {}", path_, std::strerror(errno));
}

std::vector<double> InputFile::read(Index offset, Scalar type, std::size_t count) const {
  std::vector<char> raw(count * type.bytes);
  std::vector<double> values(count);
  read(offset, raw);
  type.decode(raw, values);
  return values;
}

void InputFile::stream(Index offset, Scalar type, Index first, Index end,
                       FunctionRef<void(Index, std::span<const double>)> visit) const {
  constexpr Index piece = 1 << 16;
  for (Index at = first; at < end; at += piece) {
    Deadline::enforce();
    Activity::report(static_cast<double>(at - first) / static_cast<double>(end - first));
    visit(at, read(offset + at * type.bytes, type, std::min(piece, end - at)));
  }
}

}  // namespace saddle
