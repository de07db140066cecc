#pragma once

#include <deque>

#include "cli/screen.hpp"
#include "saddle/solve.hpp"

namespace saddle::cli {

/// Tells how far a run is from its tolerance, counted in digits, and when it will get there at the
/// rate of its second half.
class Forecast {
 public:
  explicit Forecast(const Stopping& stop) : stop_(stop) {}

  Ticker::Headway after(const Progress& progress);

 private:
  struct Mark {
    double seconds;
    double done;  // digits gained, or steps under a tolerance of 0
  };

  Stopping stop_;
  std::optional<Mark> first_;
  std::deque<Mark> recent_;
};

}  // namespace saddle::cli
