#pragma once

#include <string>
#include <vector>
#include "load/summary_json.hpp"

namespace saddle::cli {

/// The runs of one study, measured against the first. In a weak one the problem grows with the
/// ranks, so the ideal time stays the same.
struct ScalingStudy {
  bool is_weak = false;
  std::vector<ScalingRun> runs = {};

  double efficiency(const ScalingRun& run) const;
  double speedup(const ScalingRun& run) const;

  static std::string table_heading();
  std::string table_row(const ScalingRun& run) const;
  std::string csv() const;
  /// It needs nothing installed, which suits a compute node.
  std::string svg() const;
};

}  // namespace saddle::cli
