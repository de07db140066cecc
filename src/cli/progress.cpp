#include "cli/progress.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "kinds/model.hpp"

namespace saddle::cli {

ProgressTable::ProgressTable(std::string_view kind, const Instance& instance, bool is_quiet)
    : comm_(instance.problem.model().op().comm()), is_quiet_(is_quiet) {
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

void ProgressTable::on_check(const Progress& progress, FunctionRef<LocalPoint()> /*point*/) {
  const double pause = std::clamp(last_seconds_ / 4, 1.0, 60.0);
  if (last_iteration_ < 0 || progress.seconds >= last_seconds_ + pause ||
      progress.certificate.residual < last_residual_ / 10) {
    print_row(progress);
  }
}

void ProgressTable::print_row(const Progress& progress) {
  if (is_quiet_ || progress.iterations == last_iteration_) return;
  const Certificate& certificate = progress.certificate;
  last_iteration_ = progress.iterations;
  last_seconds_ = progress.seconds;
  last_residual_ = certificate.residual;
  say(comm_,
      fmt::format("{:>12}{:>11.3f}{:>12.3e}{:>19}{:>11}\n", progress.iterations, progress.seconds,
                  certificate.residual,
                  certificate.objective ? fmt::format("{:.9e}", *certificate.objective) : "-",
                  certificate.gap ? fmt::format("{:.2e}", *certificate.gap) : "-"));
}

void ProgressTable::finish(const Summary& summary, std::optional<double> distance) {
  print_row(summary);
  if (!is_quiet_) {
    say(comm_, fmt::format("\n{} after {} iterations and {:.3g} s: residual {:.3e}\n",
                           to_string(summary.status), summary.iterations,
                           summary.setup_seconds + summary.seconds, summary.certificate.residual));
    if (distance) {
      say(comm_, fmt::format("relative distance to the planted solution: {:.3e}\n", *distance));
    }
  }
  for (const std::string& notice : std::span(summary.notices).subspan(shown_notices_))
    warn(comm_, notice);
  if (!summary.advice.empty()) {
    warn(comm_, fmt::format("{}: {}", to_string(summary.status), summary.advice));
  }
}

}  // namespace saddle::cli
