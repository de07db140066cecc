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

  Comm comm_;
  std::filesystem::path folder_;
  std::string vector_ending_;
  std::deque<OutputFile> files_;
  std::vector<std::string> names_;
};

/// Collective. Reads them back, in either format.
PerPlayer<Vector> read_result_vectors(const Instance& instance,
                                      const std::filesystem::path& folder);

}  // namespace saddle
