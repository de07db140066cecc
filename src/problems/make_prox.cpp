#include "problems/make_prox.hpp"

#include "parallel/fail.hpp"
#include "problems/validate.hpp"
#include "sets/ball.hpp"
#include "sets/custom.hpp"
#include "sets/divergence_ball.hpp"
#include "sets/piecewise.hpp"
#include "sets/simplex.hpp"

namespace saddle {
namespace {

using Result = std::shared_ptr<const Prox>;

struct Builder {
  const Layout& layout;
  std::string_view name;

  Result operator()(Free /*set*/) const { return nullptr; }

  Result operator()(const Box& box) const {
    const std::vector<double> lower = bounds(box.lower, -infinity);
    const std::vector<double> upper = bounds(box.upper, infinity);
    layout.comm().agree([&] {
      for (std::size_t i = 0; i < lower.size(); ++i) {
        if (lower[i] <= upper[i] && lower[i] < infinity && upper[i] > -infinity) continue;
        reject("{} is empty: entry {} must lie between {} and {}", name, layout.global(i) + 1,
               lower[i], upper[i]);
      }
    });
    return std::make_shared<Piecewise>(layout.comm(), lower.size(), [&](std::size_t i) {
      return Piece{lower[i], upper[i]};
    });
  }

  Result operator()(L1 penalty) const {
    require_at_least(penalty.weight, 0, fmt::format("the weight of {}", name));
    return std::make_shared<Piecewise>(layout.comm(), layout.local_size(), [&](std::size_t) {
      return Piece{.left = -penalty.weight, .right = penalty.weight};
    });
  }

  Result operator()(Ball ball) const {
    return std::make_shared<BallProjection>(layout.comm(), checked_radius(ball.radius));
  }

  Result operator()(Simplex /*set*/) const {
    return std::make_shared<SimplexProjection>(nonempty().comm(),
                                               std::vector<double>(layout.local_size(), 1));
  }

  Result operator()(TvBall ball) const {
    return make_tv_ball(nonempty(), checked_radius(ball.radius));
  }
  Result operator()(KlBall ball) const {
    return make_kl_ball(nonempty(), checked_radius(ball.radius));
  }

  Result operator()(const CustomSet& set) const {
    if (!set.prox) reject("{} has no prox callback", name);
    return std::make_shared<CustomProx>(set, layout);
  }

  std::vector<double> bounds(const std::variant<double, Vec>& bound, double absent) const {
    if (const double* common = std::get_if<double>(&bound)) {
      return std::vector(layout.local_size(), *common);
    }
    return checked_values(std::get<Vec>(bound), layout, fmt::format("a bound of {}", name), absent,
                          true);
  }

  double checked_radius(double radius) const {
    require_at_least(radius, 0, fmt::format("the radius of {}", name));
    return radius;
  }

  const Layout& nonempty() const {
    if (layout.size() == 0) reject("{} is empty: a simplex needs at least one entry", name);
    return layout;
  }
};

}  // namespace

std::shared_ptr<const Prox> make_prox(const Set& set, const Layout& layout, std::string_view name) {
  return std::visit(Builder{layout, name}, set);
}

}  // namespace saddle
