#pragma once

#include <optional>
#include <string>

#include "load/input_record.hpp"
#include "saddle/files.hpp"

namespace saddle {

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
  Criterion criterion = Criterion::Strict;
  std::vector<std::string> files = {};  ///< The result's own, besides the summary and the history.
  std::shared_ptr<const InputRecord> input = {};
};

/// The text of summary.json. A number that is not finite becomes null.
std::string summary_json(const Summary& summary, const RunFacts& facts);

/// What a scaling study needs of it.
struct ScalingRun {
  int ranks = 1;
  StepProfile step;
  double memory_bytes = 0;
  bool is_oversubscribed = false;
};

ScalingRun parse_scaling_run(const std::string& summary_text);

/// What a summary.json says is to be checked.
struct StoredClaim {
  double tolerance = Stopping().tolerance;
  Criterion criterion = Criterion::Strict;
  Status status = Status::Converged;   ///< Or Infeasible or Unbounded.
  bool is_from_first_release = false;  ///< 0.1, which knew only the residual.
};

/// Collective. A missing file claims a solution, by the defaults.
StoredClaim read_claim(const Comm& comm, const std::string& path);

/// What `saddle check --json` prints.
std::string check_json(const Verdict& verdict, const StoredClaim& claim);

/// What a summary.json says of a fitted model.
struct StoredModel {
  DataRecord data;
  bool has_converged;
};

/// Collective. Throws InputError if it is no summary of a fit to a file.
StoredModel read_model(const Comm& comm, const std::string& path);

/// What a summary.json says of the files beside it.
struct Inventory {
  std::string kind;
  std::optional<std::vector<std::string>> files;  ///< Release 0.1 listed none.
};

/// Nothing if the file is missing, or is no summary of Saddle's.
std::optional<Inventory> read_inventory(const std::string& path);

}  // namespace saddle
