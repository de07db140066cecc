#pragma once

#include <string>
#include <vector>

#include "io/matrix_file.hpp"

namespace saddle {

// Files that may hold several arrays, of which FILE:NAME picks one.

struct ArrayRequest {
  std::string path;
  std::string name;  ///< Empty to take the only array that fits.
  bool wants_vector = false;
};

struct NamedArray {
  std::string name;
  Index rows;
  Index columns;
};

/// The position of the requested one among a file's numeric arrays. Throws InputError.
std::size_t choose_array(const std::vector<NamedArray>& arrays, const ArrayRequest& request);

bool is_zip(std::string_view first_bytes);

/// Collective. SciPy's sparse matrices, and NumPy's archives. Each rank keeps its own share.
MatrixFile read_npz(const Comm& comm, const ArrayRequest& request);

bool is_matlab(std::string_view first_bytes);

/// Collective. A dense or sparse variable, or a field of a struct. The root reads it whole.
MatrixFile read_matlab(const Comm& comm, const ArrayRequest& request);

}  // namespace saddle
