#include "io/dense_binary.hpp"

#include <cmath>

#include "parallel/fail.hpp"

namespace saddle {

void add_finite(Entries& entries, std::string_view path, Index row, Index column, double value) {
  if (!std::isfinite(value)) {
    reject("{}: the entry in row {}, column {} is {}", path, row + 1, column + 1,
           std::isnan(value) ? "NaN" : "infinite");
  }
  entries.add(row, column, value);
}

Entries read_dense(const Comm& comm, const InputFile& file, const DenseArray& array) {
  const auto rows = static_cast<double>(array.rows);
  const auto columns = static_cast<double>(array.columns);
  if (rows * columns * array.type.bytes > static_cast<double>(file.size() - array.offset)) {
    reject(
        "{}: the header promises {} x {} numbers, more than {} bytes can hold; is the file cut "
        "off?",
        file.path(), array.rows, array.columns, file.size());
  }
  require_room(comm, file.path(), rows, columns, rows * columns);
  Entries entries{comm, array.rows, array.columns};
  const Layout share = Layout::even(comm, array.rows * array.columns);
  const Index run = array.is_column_major ? array.rows : array.columns;
  const auto add_piece = [&](Index position, std::span<const double> values) {
    Index slow = position / run;
    Index fast = position % run;
    for (const double value : values) {
      add_finite(entries, file.path(), array.is_column_major ? fast : slow,
                 array.is_column_major ? slow : fast, value);
      if (++fast < run) continue;
      fast = 0;
      ++slow;
    }
  };
  comm.agree([&] { file.stream(array.offset, array.type, share.begin(), share.end(), add_piece); });
  return entries;
}

}  // namespace saddle
