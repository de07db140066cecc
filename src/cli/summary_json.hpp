#pragma once

#include <optional>
#include <string>

#include "saddle/summary.hpp"

namespace saddle::cli {

/// What the command line knows of a run beyond the library's summary.
struct RunFacts {
  std::string kind;
  int ranks = 1;
  double tolerance = 0;
  double read_seconds = 0;
  double write_seconds = 0;
  double peak_memory_bytes = 0;
  std::optional<double> distance = {};
};

/// The text of summary.json. A number that is not finite becomes null.
std::string summary_json(const Summary& summary, const RunFacts& facts);

}  // namespace saddle::cli
