#include "io/matrix_file.hpp"

#include <filesystem>
#include <fstream>

#include "io/libsvm.hpp"
#include "io/matrix_market.hpp"
#include "io/npy.hpp"
#include "io/numbers.hpp"
#include "io/petsc_binary.hpp"
#include "io/table.hpp"
#include "parallel/fail.hpp"
#include "parallel/profile.hpp"

namespace saddle {
namespace {

// Empty for a pipe, which can be read only once.
std::string first_bytes(const Comm& comm, const std::string& path) {
  std::string head;
  comm.on_root([&] {
    require_readable(path);
    if (!std::filesystem::is_regular_file(path)) return;
    std::ifstream file(path, std::ios::binary);
    head.resize(8);
    head.resize(file.read(head.data(), std::ssize(head)).gcount());
  });
  comm.broadcast(head);
  return head;
}

}  // namespace

MatrixFile read_matrix_file(const Comm& comm, const std::string& path, const ReadOptions& options) {
  const LoggedEvent event(Event::Read);
  const std::string head = first_bytes(comm, path);
  if (is_npy(head)) return {read_npy(comm, path)};
  if (is_petsc_binary(head)) return {read_petsc_binary(comm, path, options.wants_vector)};

  SharedText text(comm, path);
  const std::string_view preview = text.preview();
  if (preview.empty()) reject("{}: the file is empty", path);
  if (is_matrix_market(preview)) return {read_matrix_market(text)};
  if (preview.starts_with("%%") ||
      lowercase(preview.substr(0, 64)).find("%matrixmarket") != std::string::npos)
    reject_at(path, 1, "the banner must begin with %%MatrixMarket");
  if (is_libsvm(preview)) return read_libsvm(text, options.index_base);
  if (options.allows_list && is_number_list(preview)) return {read_number_list(text)};
  return read_table(text, options.has_header);
}

Entries read_vector_file(const Comm& comm, const std::string& path) {
  Entries entries =
      read_matrix_file(comm, path, {.allows_list = true, .wants_vector = true}).entries;
  if (entries.columns != 1 && entries.rows == 1) entries.transpose();
  if (entries.columns != 1) {
    reject("{}: a vector is needed, but the file holds a {} x {} matrix", path, entries.rows,
           entries.columns);
  }
  return entries;
}

}  // namespace saddle
