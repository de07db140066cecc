#pragma once

#include "io/matrix_file.hpp"
#include "io/output_file.hpp"
#include "saddle/problem.hpp"

namespace saddle {

/// What an MPS or QPS file holds. The root has the vectors and the names.
struct ProgramFile {
  Entries A;
  Entries Q;
  std::vector<double> c = {};
  std::vector<double> lower = {};
  std::vector<double> upper = {};
  std::vector<double> row_lower = {};
  std::vector<double> row_upper = {};
  double constant = 0;
  bool maximizes = false;
  Names variable_names = {};
  Names row_names = {};
  std::vector<std::string> notices = {};
};

/// Collective. The root parses the file, fixed form or free, and deals the matrix entries out to
/// all ranks in bounded batches. Throws InputError.
ProgramFile read_mps(const Comm& comm, const std::string& path);

/// Collective. Writes  min c'x, Ax = b, x >= 0,  given the transpose of a sparse A.
void write_standard_mps(OutputFile& file, Mat transpose, Vec b, Vec c);

}  // namespace saddle
