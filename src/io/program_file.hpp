#pragma once

#include "io/matrix_file.hpp"

namespace saddle {

/// What a file with an LP or a QP holds. Each rank has a consecutive part of each vector, as
/// of the names, and the root has the notices.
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
  std::string format = {};
  std::vector<std::string> notices = {};

  /// Adds a notice such as "2 variables are free", unless the count is 0.
  void note(Index count, std::string_view noun, std::string_view state);
  void note_relaxed(Index integers);
};

/// Bounds and right-hand sides of 1e20 or more stand for infinity.
double as_bound(double value);

/// Collective. MPS, QPS, CPLEX LP or the binary form, as told from the content. The root parses a
/// text, and deals the matrix entries out to all ranks in bounded batches. Throws InputError.
ProgramFile read_program_file(const Comm& comm, const std::string& path);

/// "MPS" or "CPLEX LP" if a text surely begins a program, and else empty.
std::string_view program_format(std::string_view first_lines);

}  // namespace saddle
