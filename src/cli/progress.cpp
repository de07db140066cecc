#include "cli/progress.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "kinds/model.hpp"

namespace saddle::cli {

ProgressTable::ProgressTable(std::string_view kind, const Instance& instance, const Stopping& stop,
                             Ticker& ticker, bool is_quiet)
    : comm_(instance.problem.model().op().comm()),
      ticker_(ticker),
      forecast_(stop),
      is_quiet_(is_quiet) {
  const Space& space = instance.problem.model().op().space();
  title_ = fmt::format("{}: {} unknowns in x and {} in y, on {} rank{}\n", kind, space.x.size(),
                       space.y.size(), comm_.size(), comm_.size() == 1 ? "" : "s");
}

void ProgressTable::on_start(const Summary& summary) {
  for (const std::string& notice : summary.notices) warn(comm_, notice);
  shown_notices_ = summary.notices.size();
  if (is_quiet_) return;
  std::string settings;
  for (const auto& [name, value] : summary.parameters) {
    if (value != 0) settings += fmt::format(", {} {:.4g}", name, value);
  }
  if (summary.iterations > 0)
    settings += fmt::format("\nresuming at iteration {}", summary.iterations);
  say(comm_,
      fmt::format("{}method {}{}\n\n{:>12}{:>11}{:>12}{:>19}{:>11}\n", title_, summary.method,
                  settings, "iteration", "seconds", "residual", "objective", "gap"));
}

bool ProgressTable::is_row_due(const Progress& progress) const {
  return progress.seconds >= last_seconds_ + pause_after(last_seconds_) ||
         progress.certificate.residual < last_residual_ / 10;
}

void ProgressTable::on_check(const Progress& progress, FunctionRef<LocalPoint()> /*point*/) {
  if (is_quiet_) return;
  ticker_.show(forecast_.after(progress));
  if (is_row_due(progress)) print_check(progress);
}

void ProgressTable::on_newton_step(const Progress& progress) {
  ++newton_steps_;
  if (is_quiet_) return;
  ticker_.show(forecast_.after(progress));
  if (newton_steps_ > 1 && !is_row_due(progress)) return;
  print_row(fmt::format("Newton {}", newton_steps_), progress);
  last_iteration_ = -1;
}

void ProgressTable::print_check(const Progress& progress) {
  if (std::exchange(last_iteration_, progress.iterations) != progress.iterations)
    print_row(std::to_string(progress.iterations), progress);
}

void ProgressTable::print_row(std::string_view step, const Progress& progress) {
  const Certificate& certificate = progress.certificate;
  last_seconds_ = progress.seconds;
  last_residual_ = certificate.residual;
  say(comm_,
      fmt::format("{:>12}{:>11.3f}{:>12.3e}{:>19}{:>11}\n", step, progress.seconds,
                  certificate.residual,
                  certificate.objective ? fmt::format("{:.9e}", *certificate.objective) : "-",
                  certificate.gap ? fmt::format("{:.2e}", *certificate.gap) : "-"));
}

void ProgressTable::finish(const Summary& summary) {
  ticker_.show(std::nullopt);
  if (!is_quiet_) print_check(summary);
  for (const std::string& notice : std::span(summary.notices).subspan(shown_notices_))
    warn(comm_, notice);
  if (!summary.advice.empty()) {
    warn(comm_, fmt::format("{}: {}", to_string(summary.status), summary.advice));
  }
}

void ProgressTable::conclude(const Summary& summary, std::optional<double> distance,
                             std::string_view destination) const {
  if (is_quiet_) return;
  std::string text;
  if (!summary.petsc_options.empty())
    text = fmt::format("\nthe preconditioner, as options to give after --:\n{}\n",
                       summary.petsc_options);
  text += fmt::format("\n{} after {} iterations and {:.3g} s: residual {:.3e}\n",
                      to_string(summary.status), summary.iterations,
                      summary.setup_seconds + summary.seconds, summary.certificate.residual);
  if (distance)
    text += fmt::format("relative distance to the planted solution: {:.3e}\n", *distance);
  const bool has_point =
      summary.status != Status::Infeasible && summary.status != Status::Unbounded;
  if (summary.certificate.objective && has_point) {
    text += fmt::format("objective: {:.10g}{}\n", *summary.certificate.objective,
                        summary.status == Status::Converged
                            ? ""
                            : ", at a point that is not known to be a solution");
  }
  say(comm_, fmt::format("{}{}\n", text, destination));
}

}  // namespace saddle::cli
