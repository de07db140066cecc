#include "solver/audience.hpp"

namespace saddle {

Audience::Audience(const Comm& comm, const Options& options)
    : comm_(comm), options_(options), guard_(comm) {
  const auto count = static_cast<double>(options.observers.size());
  const auto [most, negated_least, rules] =
      comm.max(std::array{count, -count, options.stop_when ? 1.0 : 0.0});
  has_observers_ = most > 0;
  is_uneven_ = most != -negated_least;
  has_stopping_rule_ = rules > 0;
}

void Audience::announce(const Summary& summary) const {
  guard_.run([&] {
    for (Observer* observer : options_.observers) observer->on_start(summary);
  });
}

void Audience::show(const Progress& progress, FunctionRef<Point()> user_point) const {
  if (!has_observers_) return;
  std::optional<Point> user;
  if (is_uneven_) user = user_point();  // a rank without the observer could not join in later
  const auto point = [&] {
    if (!user) user = user_point();
    return LocalPoint{user->x(), user->y()};
  };
  guard_.run([&] {
    for (Observer* observer : options_.observers) observer->on_check(progress, point);
  });
}

void Audience::show_newton_step(const Progress& progress) const {
  if (!has_observers_) return;
  guard_.run([&] {
    for (Observer* observer : options_.observers) observer->on_newton_step(progress);
  });
}

bool Audience::wants_to_stop(const Progress& progress) const {
  if (!has_stopping_rule_) return false;
  bool stops = false;
  guard_.run([&] { stops = options_.stop_when && options_.stop_when(progress); });
  return comm_.any(stops);
}

}  // namespace saddle
