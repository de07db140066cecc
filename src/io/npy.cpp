#include "io/npy.hpp"

#include "io/numbers.hpp"
#include "matrix/local_matrix.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

constexpr std::string_view magic = "\x93NUMPY";

/// What follows a key in the header, which is the text of a Python dict.
std::string_view value_of(std::string_view header, std::string_view key, const std::string& path) {
  const std::size_t colon = header.find(':', header.find(key));
  if (colon == std::string_view::npos) reject("{}: the .npy header has no '{}'", path, key);
  return trim(header.substr(colon + 1));
}

std::vector<Index> parse_shape(std::string_view text, const std::string& path) {
  std::string numbers(text.substr(0, text.find(')')));
  std::ranges::replace_if(
      numbers, [](char c) { return c == '(' || c == ',' || c == 'L'; }, ' ');
  std::vector<Index> shape;
  for (const std::string_view word : split_words(numbers)) {
    shape.push_back(parse_whole(word).value_or(-1));
    if (shape.back() < 0) reject("{}: the .npy header's shape is damaged", path);
  }
  return shape;
}

void write_array(OutputFile& file, const std::string& shape, std::span<const double> values) {
  constexpr std::size_t alignment = 64;
  std::string header = "{'descr': '<f8', 'fortran_order': False, 'shape': " + shape + ", }";
  header.append(alignment - (header.size() + 11) % alignment, ' ') += '\n';
  std::string bytes = std::string(magic) + '\1' + '\0';
  append_bytes(bytes, static_cast<std::uint16_t>(header.size()), std::endian::little);
  file.append_once(bytes + header);
  file.append(bytes_of(values, std::endian::little));
}

}  // namespace

bool is_npy(std::string_view first_bytes) { return first_bytes.starts_with(magic); }

bool NpyHeader::holds_numbers() const {
  return type_name.size() >= 3 && type_name.find_first_of("fiubc") == 1;
}

Scalar NpyHeader::type(const std::string& path) const {
  if (holds_numbers() && type_name[1] == 'c') {
    reject("{}: the array is complex, and only real problems can be solved", path);
  }
  if (holds_numbers() && type_name.size() == 3) {
    const Scalar::Kind integer = type_name[1] == 'i' ? Scalar::Signed : Scalar::Unsigned;
    const Scalar scalar{type_name[1] == 'f' ? Scalar::Real : integer, type_name[2] - '0',
                        type_name[0] == '>' ? std::endian::big : std::endian::little};
    if (scalar.is_supported()) return scalar;
  }
  reject("{}: the array's type {} cannot be read; save it as float64", path, in_quotes(type_name));
}

DenseArray NpyHeader::as_matrix(const std::string& path) const {
  if (shape.size() > 2) {
    reject("{}: the array has {} dimensions, but a matrix has 2", path, shape.size());
  }
  return {bytes, type(path), shape.empty() ? 1 : shape[0], shape.size() < 2 ? 1 : shape[1],
          is_column_major};
}

NpyHeader read_npy_header(FunctionRef<void(std::span<char>)> read, const std::string& path) {
  std::string start(8, '\0');
  read(start);
  const Scalar length_type{Scalar::Unsigned, start[6] == 1 ? 2 : 4, std::endian::little};
  std::string raw_length(length_type.bytes, '\0');
  read(raw_length);
  double length = 0;
  length_type.decode(raw_length, {&length, 1});
  if (!is_npy(start) || length > 1e6) reject("{}: the .npy header is damaged", path);
  std::string header(static_cast<std::size_t>(length), '\0');
  read(header);
  const std::string_view type = value_of(header, "descr", path);
  return {std::ssize(start) + length_type.bytes + std::ssize(header),
          std::string(type.empty() ? type : type.substr(1, type.find_first_of("'\"", 1) - 1)),
          parse_shape(value_of(header, "shape", path), path),
          value_of(header, "fortran_order", path).starts_with("True")};
}

Entries read_npy(const Comm& comm, const std::string& path) {
  const InputFile file(comm, path);
  DenseArray array{};
  comm.on_root([&] {
    Index position = 0;
    const auto read = [&](std::span<char> out) {
      file.read(position, out);
      position += std::ssize(out);
    };
    array = read_npy_header(read, path).as_matrix(path);
  });
  return read_dense(comm, file, comm.broadcast_value(array));
}

void write_npy(OutputFile& file, Mat matrix) {
  write_array(file,
              fmt::format("({}, {})", row_layout(matrix).size(), column_layout(matrix).size()),
              dense_rows(matrix));
}

void write_npy(OutputFile& file, const Layout& layout, std::span<const double> values) {
  write_array(file, fmt::format("({},)", layout.size()), values);
}

}  // namespace saddle
