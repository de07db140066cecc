#pragma once

#include <deque>

#include "io/output_file.hpp"
#include "load/kinds.hpp"
#include "saddle/solve.hpp"

namespace saddle {

/// The files of --out DIR. All are written in full before any replaces an earlier run's, and
/// summary.json comes last, so a folder that has one is whole. All calls are collective.
class ResultFolder {
 public:
  ResultFolder(const Comm& comm, std::filesystem::path folder, std::string vector_ending);

  /// Returns the files' names.
  std::vector<std::string> stage(const Instance& instance, const Result& result);
  /// Also removes what is left of an earlier result, and nothing else.
  void commit(const std::string& summary_json);

 private:
  OutputFile& add(const std::string& name);
  void add_vector(const std::string& stem, Vec vector);
  void add_named_values(const Instance& instance, const Result& result);
  void add_reports(const Instance& instance, const Result& result);

  Comm comm_;
  std::filesystem::path folder_;
  std::string vector_ending_;
  std::deque<OutputFile> files_;
  std::vector<std::string> names_;
};

/// Collective. Writes a line for each row of the columns, on the rank that holds its name. Without
/// any names, `line` gets an empty one.
void append_lines(
    OutputFile& file, const Comm& comm, const Names& names,
    std::vector<std::vector<double>> columns,
    FunctionRef<std::string(const std::string& name, std::span<const double> values)> line);

/// Collective. Both read a result back, in either format.
Vector read_result_vector(const std::filesystem::path& folder, const std::string& stem,
                          const Layout& layout);
PerPlayer<Vector> read_result_vectors(const Instance& instance,
                                      const std::filesystem::path& folder);

}  // namespace saddle
