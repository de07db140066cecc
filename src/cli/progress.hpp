#pragma once

#include "load/kinds.hpp"
#include "saddle/solve.hpp"

namespace saddle::cli {

/// Prints the notices and, unless it is quiet, a table of the run. Rows are plain lines that come
/// ever more rarely, so they suit a terminal and a batch job's log alike.
class ProgressTable final : public Observer {
 public:
  ProgressTable(std::string_view kind, const Instance& instance, bool is_quiet);

  void on_start(const Summary& summary) override;
  void on_check(const Progress& progress, FunctionRef<LocalPoint()> point) override;
  void finish(const Summary& summary, std::optional<double> distance);

 private:
  void print_row(const Progress& progress);

  Comm comm_;
  std::string title_;
  bool is_quiet_;
  std::size_t shown_notices_ = 0;
  Index last_iteration_ = -1;
  double last_seconds_ = 0;
  double last_residual_ = 0;
};

}  // namespace saddle::cli
