#include "io/npy.hpp"

#include "io/dense_binary.hpp"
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

Scalar parse_type(std::string_view text, const std::string& path) {
  const std::string_view name =
      text.empty() ? text : text.substr(1, text.find_first_of("'\"", 1) - 1);
  if (name.size() >= 3 && name[1] == 'c') {
    reject("{}: the array is complex, and only real problems can be solved", path);
  }
  if (name.size() == 3 && std::string_view("fiub").find(name[1]) != std::string_view::npos) {
    const Scalar::Kind integer = name[1] == 'i' ? Scalar::Signed : Scalar::Unsigned;
    const Scalar type{name[1] == 'f' ? Scalar::Real : integer, name[2] - '0',
                      name[0] == '>' ? std::endian::big : std::endian::little};
    if (type.is_supported()) return type;
  }
  reject("{}: the array's type {} cannot be read; save it as float64", path, in_quotes(name));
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
  if (shape.size() > 2) {
    reject("{}: the array has {} dimensions, but a matrix has 2", path, shape.size());
  }
  shape.resize(2, 1);
  return shape;
}

DenseArray read_header(const InputFile& file) {
  std::string start(8, '\0');
  file.read(0, start);
  const Scalar length_type{Scalar::Unsigned, start[6] == 1 ? 2 : 4, std::endian::little};
  const double length = file.read(8, length_type, 1)[0];
  if (length > 1e6) reject("{}: the .npy header is damaged", file.path());
  std::string header(static_cast<std::size_t>(length), '\0');
  file.read(8 + length_type.bytes, header);
  const Scalar type = parse_type(value_of(header, "descr", file.path()), file.path());
  const std::vector<Index> shape = parse_shape(value_of(header, "shape", file.path()), file.path());
  return {8 + length_type.bytes + std::ssize(header), type, shape[0], shape[1],
          value_of(header, "fortran_order", file.path()).starts_with("True")};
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

Entries read_npy(const Comm& comm, const std::string& path) {
  const InputFile file(comm, path);
  DenseArray array{};
  comm.on_root([&] { array = read_header(file); });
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
