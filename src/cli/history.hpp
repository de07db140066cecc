#pragma once

#include <filesystem>
#include <fstream>

#include "load/kinds.hpp"
#include "saddle/solve.hpp"

namespace saddle::cli {

/// Collective. |z - z*| / |z*|, where the solution z* is known.
std::optional<double> distance_to_planted(const Instance& instance, const Result& result);

/// Removes the histories that an earlier run left in a folder. Not collective.
void remove_histories(const std::filesystem::path& folder);

/// Writes history.csv as the run goes, so that a running job can be plotted. A resumed run keeps
/// the rows up to its checkpoint.
class History final : public Observer {
 public:
  /// Unless `keeps_every_check`, rows lie at least 1% of the steps so far apart.
  History(std::filesystem::path path, const Instance& instance, bool keeps_every_check);

  void on_start(const Summary& summary) override;
  void on_check(const Progress& progress, FunctionRef<LocalPoint()> point) override;
  /// These go to newton.csv, since they share their iteration.
  void on_newton_step(const Progress& progress) override;
  /// Adds the last check. Throws Error if any row could not be written.
  void finish();

 private:
  void append_newton_rows(const std::string& rows);
  void write_pending();

  Comm comm_;
  std::filesystem::path path_;
  const Instance& instance_;
  bool keeps_every_check_;
  bool is_planar_ = false;  // then the rows hold the trajectory too
  std::ofstream file_;
  std::ofstream newton_file_;
  std::string pending_;
  Index last_iteration_ = -1;
};

}  // namespace saddle::cli
