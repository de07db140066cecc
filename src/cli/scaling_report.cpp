#include "cli/scaling_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace saddle::cli {

double ScalingStudy::speedup(const ScalingRun& run) const {
  const double growth = is_weak ? static_cast<double>(run.ranks) / runs[0].ranks : 1;
  return growth * runs[0].step.seconds / run.step.seconds;
}

double ScalingStudy::efficiency(const ScalingRun& run) const {
  return speedup(run) * runs[0].ranks / run.ranks;
}

std::string ScalingStudy::table_heading() {
  return " ranks   ms/step  speed-up  efficiency  compute ms  comm. ms  imbalance  messages      "
         "bytes"
         "  collectives  MB/rank\n";
}

std::string ScalingStudy::table_row(const ScalingRun& run) const {
  const StepProfile& step = run.step;
  return fmt::format(
      "{:>6}{:>10.3f}{:>10.2f}{:>11.0f}%{:>12.3f}{:>10.3f}{:>11.2f}{:>10.1f}{:>11.0f}{:>13.1f}{:>9."
      "0f}{}\n",
      run.ranks, 1e3 * step.seconds, speedup(run), 100 * efficiency(run),
      1e3 * step.compute_seconds, 1e3 * step.communication_seconds, step.imbalance, step.messages,
      step.bytes, step.collectives, run.memory_bytes / 1e6,
      run.is_oversubscribed ? "  oversubscribed: unfit for timing" : "");
}

std::string ScalingStudy::csv() const {
  std::string text =
      "ranks,seconds_per_step,speedup,efficiency,compute_seconds,communication_seconds,imbalance,"
      "messages_per_step,bytes_per_step,collectives_per_step,memory_bytes_per_rank,oversubscribed,"
      "study\n";
  for (const ScalingRun& run : runs) {
    const StepProfile& step = run.step;
    text +=
        fmt::format("{},{},{},{},{},{},{},{},{},{},{:.0f},{},{}\n", run.ranks, step.seconds,
                    speedup(run), efficiency(run), step.compute_seconds, step.communication_seconds,
                    step.imbalance, step.messages, step.bytes, step.collectives, run.memory_bytes,
                    run.is_oversubscribed, is_weak ? "weak" : "strong");
  }
  return text;
}

// Bars of efficiency, against a line at the ideal.
std::string ScalingStudy::svg() const {
  constexpr double left = 30;
  constexpr double width = 500;
  constexpr double base = 290;
  double top = 1;
  for (const ScalingRun& run : runs) top = std::max(top, efficiency(run));
  const auto height = [&](double value) { return 220 * value / top; };
  const auto label = [](double x, double y, const std::string& words) {
    return fmt::format("<text x='{:.0f}' y='{:.0f}'>{}</text>\n", x, y, words);
  };
  std::string text =
      "<svg xmlns='http://www.w3.org/2000/svg' width='560' height='340' font-family='sans-serif' "
      "font-size='13' text-anchor='middle'>\n<rect width='560' height='340' fill='white'/>\n" +
      label(280, 22, fmt::format("{} scaling: parallel efficiency", is_weak ? "Weak" : "Strong")) +
      label(280, 330, "ranks (grey bars are oversubscribed, and unfit for timing)");
  const double slot = width / static_cast<double>(runs.size());
  double centre = left + slot / 2;
  for (const ScalingRun& run : runs) {
    const double bar = height(efficiency(run));
    text += fmt::format("<rect x='{:.0f}' y='{:.0f}' width='{:.0f}' height='{:.0f}' fill='{}'/>\n",
                        centre - 0.3 * slot, base - bar, 0.6 * slot, bar,
                        run.is_oversubscribed ? "silver" : "steelblue");
    text += label(centre, base - bar - 6, fmt::format("{:.0f}%", 100 * efficiency(run)));
    text += label(centre, base + 18, std::to_string(run.ranks));
    centre += slot;
  }
  return text +
         fmt::format("<path d='M{} {:.0f}h{}' stroke='black' stroke-dasharray='4'/>\n</svg>\n",
                     left, base - height(1), width);
}

}  // namespace saddle::cli
