#pragma once

#include "io/input_file.hpp"
#include "matrix/entries.hpp"

namespace saddle {

/// A full matrix of raw numbers inside a binary file.
struct DenseArray {
  Index offset;
  Scalar type;
  Index rows;
  Index columns;
  bool is_column_major = false;
};

/// Collective. Each rank reads an equal range of it.
Entries read_dense(const Comm& comm, const InputFile& file, const DenseArray& array);

/// Refuses a NaN or an infinite entry of a binary file.
void add_finite(Entries& entries, std::string_view path, Index row, Index column, double value);

}  // namespace saddle
