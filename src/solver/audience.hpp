#pragma once

#include "kinds/model.hpp"
#include "parallel/callback_guard.hpp"
#include "saddle/solve.hpp"

namespace saddle {

/// The caller's observers and stopping rule, which some ranks may lack. All calls are collective.
class Audience {
 public:
  Audience(const Comm& comm, const Options& options);

  bool has_stopping_rule() const { return has_stopping_rule_; }

  void announce(const Summary& summary) const;
  /// `user_point` is collective, and runs only if it may be needed.
  void show(const Progress& progress, FunctionRef<Point()> user_point) const;
  void show_newton_step(const Progress& progress) const;
  bool wants_to_stop(const Progress& progress) const;

 private:
  Comm comm_;
  const Options& options_;
  CallbackGuard guard_;
  bool has_observers_ = false;
  bool is_uneven_ = false;  // whether the ranks differ in their number of observers
  bool has_stopping_rule_ = false;
};

}  // namespace saddle
