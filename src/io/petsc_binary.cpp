// The format is big-endian throughout.
//   Vec: class id, length, values
//   Mat: class id, rows, columns, nonzeros, each row's length, column indices, values
//   A dense Mat has -1 for the nonzeros, and then its values by rows.

#include "io/petsc_binary.hpp"

#include <limits>
#include <numeric>

#include "io/dense_binary.hpp"
#include "matrix/local_matrix.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

using namespace std::string_view_literals;

constexpr PetscInt matrix_id = 1211216;
constexpr PetscInt vector_id = 1211214;
constexpr Index dense_mark = -1;
// From 3.20, a 32-bit PETSc writes this for any count of nonzeros that is too large for it.
constexpr Index uncounted_mark = std::numeric_limits<std::int32_t>::max();

/// The width of the file's integers, or 0 if no class id begins here.
int index_bytes(std::string_view head) {
  const auto is_id = [](std::string_view bytes) { return bytes.starts_with("\0\x12\x7B"sv); };
  if (is_id(head)) return 4;
  return head.starts_with("\0\0\0\0"sv) && is_id(head.substr(4)) ? 8 : 0;
}

struct Object {
  bool is_vector;
  Scalar index_type;
  Scalar value_type;
  Index rows;
  Index columns;
  Index nonzeros;
  Index body;    ///< The offset after the header.
  Index values;  ///< The offset of the values.
  Index end;
};

bool is_boundary(const InputFile& file, double offset) {
  if (offset + 8 > static_cast<double>(file.size()))
    return offset == static_cast<double>(file.size());
  std::string head(8, '\0');
  file.read(static_cast<Index>(offset), head);
  return index_bytes(head) != 0;
}

double sum_of_lengths(const InputFile& file, Index offset, Scalar index, double rows) {
  double sum = 0;
  file.stream(offset, index, 0, static_cast<Index>(rows),
              [&](Index, std::span<const double> lengths) {
                if (std::ranges::min(lengths) < 0)
                  reject("{}: a row has a negative length", file.path());
                sum = std::accumulate(lengths.begin(), lengths.end(), sum);
              });
  return sum;
}

Object read_header(const InputFile& file, Index offset) {
  std::string head(8, '\0');
  file.read(offset, head);
  const Scalar index{Scalar::Signed, index_bytes(head), std::endian::big};
  const double id = file.read(offset, index, 1)[0];
  if (id != matrix_id && id != vector_id) {
    reject("{}: the PETSc object in this file is neither a Mat nor a Vec", file.path());
  }
  std::vector<double> header = file.read(offset, index, id == vector_id ? 2 : 4);
  const Index body = offset + std::ssize(header) * index.bytes;
  if (id == vector_id) header.insert(header.end(), {1, dense_mark});
  const double rows = header[1];
  const double columns = header[2];
  double nonzeros = header[3];
  if (std::min(rows, columns) < 0 || nonzeros < dense_mark || std::max(rows, columns) > 1e18) {
    reject("{}: the PETSc header is damaged", file.path());
  }
  if (index.bytes == 4 && nonzeros == uncounted_mark)
    nonzeros = sum_of_lengths(file, body, index, rows);
  const bool is_dense = nonzeros == dense_mark;
  const double count = is_dense ? rows * columns : nonzeros;
  const double values = static_cast<double>(body) + (is_dense ? 0 : (rows + count) * index.bytes);

  // The file does not state its precision, but only the right one ends where an object may.
  for (const int bytes : {8, 4}) {
    if (!is_boundary(file, values + count * bytes)) continue;
    return {id == vector_id,
            index,
            {Scalar::Real, bytes, std::endian::big},
            static_cast<Index>(rows),
            static_cast<Index>(columns),
            static_cast<Index>(nonzeros),
            body,
            static_cast<Index>(values),
            static_cast<Index>(values + count * bytes)};
  }
  if (is_boundary(file, values + count * 16)) {
    reject("{}: the values are complex, and only real problems can be solved", file.path());
  }
  reject("{}: the header promises {:.0f} bytes, but the file has {}; is it cut off?", file.path(),
         values + count * 8, file.size());
}

Object find_object(const InputFile& file, bool wants_vector) {
  const Object first = read_header(file, 0);
  for (Object object = first; wants_vector; object = read_header(file, object.end)) {
    if (object.is_vector) return object;
    if (object.end == file.size()) break;
  }
  return first;
}

Entries read_sparse(const Comm& comm, const InputFile& file, const Object& object) {
  require_room(comm, file.path(), static_cast<double>(object.rows),
               static_cast<double>(object.columns), static_cast<double>(object.nonzeros));
  const Scalar index = object.index_type;
  const Layout rows = Layout::even(comm, object.rows);
  std::vector<double> lengths;
  double total = 0;
  comm.agree([&] {
    lengths = file.read(object.body + rows.begin() * index.bytes, index, rows.local_size());
    total = std::accumulate(lengths.begin(), lengths.end(), 0.0);
    if (!lengths.empty() && std::ranges::min(lengths) < 0) {
      reject("{}: a row has a negative length", file.path());
    }
  });
  if (comm.sum(total) != static_cast<double>(object.nonzeros)) {
    reject("{}: the rows' lengths do not add up to the header's {} nonzeros", file.path(),
           object.nonzeros);
  }

  const Index first = comm.offset(static_cast<Index>(total));
  const Index indices = object.body + object.rows * index.bytes;
  Entries entries{comm, object.rows, object.columns};
  std::size_t row = 0;
  const auto add_piece = [&](Index position, std::span<const double> values) {
    const auto columns = file.read(indices + position * index.bytes, index, values.size());
    for (std::size_t k = 0; k < values.size(); ++k) {
      while (lengths[row] == 0) ++row;
      --lengths[row];
      if (columns[k] < 0 || columns[k] >= static_cast<double>(object.columns)) {
        reject("{}: row {} has the column index {}, outside 0..{}", file.path(), rows.global(row),
               columns[k], object.columns - 1);
      }
      add_finite(entries, file.path(), rows.global(row), static_cast<Index>(columns[k]), values[k]);
    }
  };
  comm.agree([&] {
    file.stream(object.values, object.value_type, first, first + static_cast<Index>(total),
                add_piece);
  });
  return entries;
}

std::string header_bytes(std::initializer_list<Index> numbers) {
  std::string bytes;
  for (const Index number : numbers)
    append_bytes(bytes, static_cast<PetscInt>(number), std::endian::big);
  return bytes;
}

}  // namespace

bool is_petsc_binary(std::string_view first_bytes) { return index_bytes(first_bytes) != 0; }

Entries read_petsc_binary(const Comm& comm, const std::string& path, bool wants_vector) {
  const InputFile file(comm, path);
  Object object{};
  comm.on_root([&] { object = find_object(file, wants_vector); });
  object = comm.broadcast_value(object);
  if (object.nonzeros != dense_mark) return read_sparse(comm, file, object);
  return read_dense(comm, file, {object.values, object.value_type, object.rows, object.columns});
}

// Always the sparse form, which MatLoad takes for a matrix of any type.
void write_petsc_binary(OutputFile& file, Mat matrix) {
  const Layout rows = row_layout(matrix);
  std::vector<std::pair<Index, double>> row_entries;
  std::vector<std::size_t> starts(rows.local_size() + 1, 0);
  for_each_nonzero(matrix, [&](std::size_t i, Index, double) { ++starts[i + 1]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  row_entries.resize(starts.back());
  std::vector<std::size_t> next = starts;
  for_each_nonzero(matrix, [&](std::size_t i, Index j, double v) {
    row_entries[next[i]++] = {j, v};
  });

  std::string bytes;
  const auto flush = [&] { file.append(std::exchange(bytes, {})); };
  const Index nonzeros = rows.comm().count(std::ssize(row_entries));
  file.append_once(header_bytes({matrix_id, rows.size(), column_layout(matrix).size(),
                                 std::min<Index>(nonzeros, std::numeric_limits<PetscInt>::max())}));
  for (std::size_t i = 0; i < rows.local_size(); ++i) {
    const auto row = std::span(row_entries).subspan(starts[i], starts[i + 1] - starts[i]);
    std::ranges::sort(row);
    append_bytes(bytes, static_cast<PetscInt>(row.size()), std::endian::big);
  }
  flush();
  for (const auto& [j, value] : row_entries) {
    append_bytes(bytes, static_cast<PetscInt>(j), std::endian::big);
  }
  flush();
  for (const auto& [j, value] : row_entries) append_bytes(bytes, value, std::endian::big);
  flush();
}

void write_petsc_binary(OutputFile& file, const Layout& layout, std::span<const double> values) {
  file.append_once(header_bytes({vector_id, layout.size()}));
  file.append(bytes_of(values, std::endian::big));
}

}  // namespace saddle
