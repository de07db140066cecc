#include "cli/forecast.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace saddle::cli {

Ticker::Headway Forecast::after(const Progress& progress) {
  const double residual = progress.certificate.residual;
  const bool counts_steps = stop_.tolerance == 0;
  const double goal = counts_steps ? static_cast<double>(stop_.max_iterations.value_or(0))
                                   : -std::log10(stop_.tolerance);
  Mark now{progress.seconds,
           counts_steps ? static_cast<double>(progress.iterations) : -std::log10(residual)};
  Ticker::Headway headway{.detail = fmt::format("residual {:.1e}", residual)};
  if (!std::isfinite(now.done)) return headway;
  if (!first_) recent_.push_back(first_.emplace(now));
  now.done = std::max(now.done, recent_.back().done);

  const double elapsed = now.seconds - first_->seconds;
  if (now.seconds - recent_.back().seconds > elapsed / 100) recent_.push_back(now);
  while (recent_.size() > 2 && recent_[1].seconds < now.seconds - elapsed / 2) recent_.pop_front();
  // The strict criterion may ask for more than the residual, so the bar never fills.
  constexpr double nearly = 0.99;
  headway.share =
      goal > first_->done ? std::min((now.done - first_->done) / (goal - first_->done), nearly) : 0;
  const double gained = now.done - recent_.front().done;
  if (gained > 0 && now.done < goal)
    headway.seconds_left = (goal - now.done) / gained * (now.seconds - recent_.front().seconds);
  if (stop_.time_limit) {
    const double allowed = *stop_.time_limit - elapsed;
    headway.seconds_left = std::min(headway.seconds_left.value_or(allowed), allowed);
  }
  return headway;
}

}  // namespace saddle::cli
