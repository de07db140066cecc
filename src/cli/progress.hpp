#pragma once

#include "cli/forecast.hpp"
#include "linalg/vectors.hpp"
#include "load/kinds.hpp"

namespace saddle::cli {

/// Prints the notices and, unless it is quiet, a table of the run. It keeps the ticker up to date.
class ProgressTable final : public Observer {
 public:
  ProgressTable(std::string_view kind, const Instance& instance, const Stopping& stop,
                Ticker& ticker, bool is_quiet);

  void on_start(const Summary& summary) override;
  void on_check(const Progress& progress, FunctionRef<LocalPoint()> point) override;
  void on_newton_step(const Progress& progress) override;

  /// The last row, the notices that came since the start, and the advice.
  void finish(const Summary& summary);

  /// The lines that end a run's output. `destination` says what became of the answer.
  void conclude(const Summary& summary, std::optional<double> distance,
                std::string_view destination) const;

 private:
  bool is_row_due(const Progress& progress) const;
  void print_row(std::string_view step, const Progress& progress);
  void print_check(const Progress& progress);

  Comm comm_;
  std::string title_;
  Ticker& ticker_;
  Forecast forecast_;
  bool is_quiet_;
  std::size_t shown_notices_ = 0;
  Index newton_steps_ = 0;
  Index last_iteration_ = -1;  // unless a Newton step came since
  double last_seconds_ = -infinity;
  double last_residual_ = 0;
};

}  // namespace saddle::cli
