#pragma once

#include <optional>
#include <string>

namespace saddle {

/// Names what this process is busy with, so that another thread can show it. Activities nest.
class Activity {
 public:
  explicit Activity(std::string name);
  Activity(const Activity&) = delete;
  Activity& operator=(const Activity&) = delete;
  ~Activity();

  /// Tells how much of the innermost activity is done, from 0 to 1.
  static void report(double share);

  struct State {
    std::string name;  ///< Empty if there is no activity.
    std::optional<double> share;
  };

  /// Any thread may ask.
  static State current();

 private:
  State outer_;
};

}  // namespace saddle
