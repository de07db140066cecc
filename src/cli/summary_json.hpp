#pragma once

#include <optional>
#include <string>

#include "cli/scaling_report.hpp"
#include "parallel/comm.hpp"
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
  bool is_oversubscribed = false;
};

/// The text of summary.json. A number that is not finite becomes null.
std::string summary_json(const Summary& summary, const RunFacts& facts);

/// Reads back what a scaling study needs of it.
ScalingRun parse_scaling_run(const std::string& summary_text);

/// What `saddle check --json` prints.
std::string check_json(const Summary& summary, double tolerance, bool holds);

/// What a summary.json says is to be checked.
struct Claim {
  std::optional<double> tolerance = {};
  bool is_ray = false;
};

/// Collective. A missing file claims nothing.
Claim read_claim(const Comm& comm, const std::string& path);

}  // namespace saddle::cli
