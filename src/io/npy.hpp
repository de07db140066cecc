#pragma once

#include "io/dense_binary.hpp"
#include "io/output_file.hpp"
#include "matrix/entries.hpp"

namespace saddle {

bool is_npy(std::string_view first_bytes);

/// What comes before the numbers of a .npy file.
struct NpyHeader {
  Index bytes;
  std::string type_name;  ///< As NumPy spells it, such as <f8.
  std::vector<Index> shape;
  bool is_column_major;

  bool holds_numbers() const;
  /// Both throw InputError, which names `path`.
  Scalar type(const std::string& path) const;
  DenseArray as_matrix(const std::string& path) const;
};

/// `read` fills a buffer with the file's next bytes.
NpyHeader read_npy_header(FunctionRef<void(std::span<char>)> read, const std::string& path);

// All of these are collective.

/// NumPy's format: one or two dimensions, in either order, of floats, integers or booleans.
Entries read_npy(const Comm& comm, const std::string& path);

void write_npy(OutputFile& file, Mat matrix);
void write_npy(OutputFile& file, const Layout& layout, std::span<const double> values);

}  // namespace saddle
