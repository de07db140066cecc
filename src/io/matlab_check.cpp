// A .mat file is a header and a run of elements. Each has a type, a length, and that many bytes,
// which may be further elements.

#include "io/matlab_check.hpp"

#include <array>
#include <fstream>

#include "io/input_file.hpp"
#include "io/unpack.hpp"
#include "parallel/deadline.hpp"

namespace saddle {
namespace {

enum Type : Index {
  Int8 = 1,
  Int32 = 5,
  Uint32 = 6,
  Uint64 = 13,
  Array = 14,
  Compressed = 15,
  Utf32 = 18
};
enum Class : Index {
  Cell = 1,
  Struct = 2,
  Object = 3,
  Text = 4,
  Sparse = 5,
  LastNumeric = 15,
  Opaque = 17
};

constexpr std::array<Index, Utf32 + 1> bytes_of_type{0, 1, 1, 2, 2, 4, 4, 4, 0, 8,
                                                     0, 0, 8, 8, 0, 0, 1, 2, 4};
constexpr Index complex_flag = 0x800;
constexpr Index most_dimensions = 32;
constexpr int deepest = 32;

void require(bool is_sound) {
  if (!is_sound) throw std::ios::failure("damaged");
}

class Elements {
 public:
  Elements(ByteSource source, std::endian order) : source_(std::move(source)), order_(order) {}

  /// Checks the next variable, and returns false if there is none.
  bool check_variable(bool may_be_compressed) {
    std::array<char, 8> tag{};
    if (source_(std::span(tag).first(1)) == 0) return false;
    read(std::span(tag).subspan(1));
    const std::vector<Index> words = decode(tag);
    if (words[0] == Array) {
      check_array(words[1], 0);
      return true;
    }
    require(words[0] == Compressed && may_be_compressed);
    const Index end = position_ + words[1];
    Elements inside(inflate_zlib([&](std::span<char> out) {
                      out = out.first(std::min(std::ssize(out), end - position_));
                      read(out);
                      return out.size();
                    }),
                    order_);
    require(inside.check_variable(false) && !inside.check_variable(false));
    return true;
  }

 private:
  struct Data {
    Index type;
    Index count;
    std::vector<Index> words;  // if they are few
  };

  void read(std::span<char> out) {
    position_ += std::ssize(out);
    for (std::size_t count = 0; !out.empty(); out = out.subspan(count))
      require((count = source_(out)) > 0);
  }

  void skip(Index bytes) {
    std::vector<char> buffer(std::min<Index>(bytes, 1 << 16));
    for (; bytes > 0; bytes -= std::ssize(buffer)) {
      Deadline::enforce();
      read(std::span(buffer).first(std::min(bytes, std::ssize(buffer))));
    }
  }

  std::vector<Index> decode(std::span<const char> raw) const {
    std::vector<double> values(raw.size() / 4);
    Scalar{Scalar::Unsigned, 4, order_}.decode(raw, values);
    return {values.begin(), values.end()};
  }

  std::vector<Index> read_words(Index count) {
    std::vector<char> raw(4 * count);
    read(raw);
    return decode(raw);
  }

  // Up to four bytes of data may share the tag's eight.
  Data read_data() {
    const Index first = read_words(1)[0];
    const bool is_small = first >> 16 != 0;
    const Index type = first & 0xFFFF;
    const Index bytes = is_small ? first >> 16 : read_words(1)[0];
    require(type <= Utf32 && bytes_of_type[type] > 0 && bytes % bytes_of_type[type] == 0 &&
            (!is_small || bytes <= 4));
    Data data{type, bytes / bytes_of_type[type], {}};
    if ((type == Int32 || type == Uint32) && data.count <= most_dimensions)
      data.words = read_words(data.count);
    skip((is_small ? 4 : (bytes + 7) / 8 * 8) - 4 * std::ssize(data.words));
    return data;
  }

  void check_members(double count, int depth) {
    for (; count > 0; --count) {
      const std::vector<Index> tag = read_words(2);
      require(tag[0] == Array && depth < deepest && count < 1e9);
      check_array(tag[1], depth + 1);
    }
  }

  void check_array(Index bytes, int depth) {
    if (bytes == 0) return require(depth > 0);
    const Index end = position_ + bytes;
    const Data flags = read_data();
    require(flags.type == Uint32 && flags.words.size() == 2);
    const Index kind = flags.words[0] & 0xFF;
    require(kind >= Cell && kind <= Opaque);
    if (kind != Opaque) check_content(kind, (flags.words[0] & complex_flag) != 0 ? 2 : 1, depth);
    require(position_ == end || (position_ < end && (kind > LastNumeric || kind == Object)));
    skip(end - position_);
  }

  void check_content(Index kind, int parts, int depth) {
    const Data dimensions = read_data();
    require(dimensions.type == Int32 && dimensions.words.size() >= 2 && read_data().type == Int8);
    double count = 1;
    for (const Index length : dimensions.words) {
      require(length < Index{1} << 31);
      count *= static_cast<double>(length);
    }
    if (kind == Cell) return check_members(count, depth);
    if (kind == Struct) {
      const Data name_length = read_data();
      const Data names = read_data();
      require(name_length.type == Int32 && name_length.words.size() == 1 && names.type == Int8);
      require(name_length.words[0] > 0 && names.count % name_length.words[0] == 0);
      const Index fields = names.count / name_length.words[0];
      return check_members(count * static_cast<double>(fields), depth);
    }
    if (kind == Object || kind > LastNumeric) return;
    if (kind == Sparse) {
      const Data rows = read_data();
      const Data starts = read_data();
      require(bytes_of_type[rows.type] == 4 && bytes_of_type[starts.type] == 4 &&
              starts.count == dimensions.words[1] + 1);
    }
    for (int part = 0; part < parts; ++part) {
      const Data values = read_data();
      require(kind == Text || values.type <= Uint64);
      require(kind == Text || kind == Sparse || static_cast<double>(values.count) == count);
    }
  }

  ByteSource source_;
  std::endian order_;
  Index position_ = 0;
};

}  // namespace

bool is_whole_matlab_file(const std::string& path) {
  using namespace std::string_view_literals;
  std::ifstream file(path, std::ios::binary);
  std::string header(128, '\0');
  if (!file.read(header.data(), std::ssize(header))) return false;
  if (header.ends_with("\0\2IM"sv)) return true;
  const bool is_little = header.ends_with("\0\1IM"sv);
  if (!is_little && !header.ends_with("\1\0MI"sv)) return false;
  Elements elements(
      [&](std::span<char> out) {
        return static_cast<std::size_t>(file.rdbuf()->sgetn(out.data(), std::ssize(out)));
      },
      is_little ? std::endian::little : std::endian::big);
  try {
    while (elements.check_variable(true)) {
    }
  } catch (const std::ios::failure&) {
    return false;
  }
  return true;
}

}  // namespace saddle
