// Each method beside its equations, written out serially. The reference does not depend on the rank
// count, so the runs on 1, 2 and 3 ranks agree with each other too.

#include "support/support.hpp"

namespace saddle::test {
namespace {

class Recurrence : public testing::Test {
 protected:
  static constexpr int steps = 15;
  static constexpr double eta_x = 0.11;
  static constexpr double eta_y = 0.07;

  /// v with its x part times p and its y part times q.
  Values weighted(Values v, double p, double q) const {
    for (std::size_t i = 0; i < v.size(); ++i) v[i] *= i < f.x_size() ? p : q;
    return v;
  }

  Values descend(const Values& from, const Values& direction, double p = 1, double q = 1) const {
    return combine(1, from, -1, weighted(direction, p * eta_x, q * eta_y));
  }

  void expect_reached_by(const std::string& method, Settings settings = {}) const {
    settings.insert({{"step", eta_x}, {"step-y", eta_y}});
    EXPECT_THAT(iterate(f.problem(), method, settings, steps, z0), Near(z, 1e-11));
  }

  SmallQuadratic f = random_quadratic(11);
  Values z0 = random_values(f.size(), 12);
  Values z = z0;
};

TEST_F(Recurrence, Gda) {
  for (int k = 0; k < steps; ++k) z = descend(z, f.gradient(z));
  expect_reached_by("gda");
}

TEST_F(Recurrence, DecayingAveragedGda) {
  Values last = z0;
  Values sum(z.size(), 0);
  double weight = 0;
  for (int k = 1; k <= steps; ++k) {
    const double shrink = 1 / std::sqrt(k);
    last = descend(last, f.gradient(last), shrink, shrink);
    sum = combine(1, sum, shrink, last);
    weight += shrink;
  }
  z = combine(1 / weight, sum, 0, {});
  expect_reached_by("gda", {{"decay", 0.5}, {"average", 1}});
}

TEST_F(Recurrence, AlternatingGda) {
  for (int k = 0; k < steps; ++k) {
    z = descend(z, f.gradient(z), 1, 0);
    z = descend(z, f.gradient(z), 0, 1);
  }
  expect_reached_by("alt-gda");
}

TEST_F(Recurrence, SmoothedGda) {
  Values w = z;
  for (int k = 0; k < steps; ++k) {
    z = descend(z, combine(1, f.gradient(z), 3, combine(1, z, -1, w)), 1, 0);
    z = descend(z, f.gradient(z), 0, 1);
    w = combine(0.6, w, 0.4, z);
  }
  expect_reached_by("smoothed-gda", {{"smoothing", 3}, {"anchor-rate", 0.4}});
}

TEST_F(Recurrence, Dgda) {
  Values anchor = z;
  for (int k = 0; k < steps; ++k) {
    const Values friction = combine(0.3, z, -0.3, anchor);
    z = combine(1, descend(z, f.gradient(z)), -1, friction);
    anchor = combine(1, anchor, 1, friction);
  }
  expect_reached_by("dgda", {{"rho", 0.3}});
}

TEST_F(Recurrence, ExtragradientWithEveryOption) {
  Values previous = z;
  for (int k = 0; k < steps; ++k) {
    const Values velocity = combine(1, z, -1, previous);
    Values w = z;
    for (int j = 0; j < 3; ++j) w = combine(1, descend(z, f.gradient(w), 2, 2), 0.1, velocity);
    previous = std::exchange(z, combine(1, descend(z, f.gradient(w)), -0.3, velocity));
  }
  expect_reached_by("eg", {{"lookahead-step", 2 * eta_x},
                           {"lookaheads", 3},
                           {"lookahead-momentum", 0.1},
                           {"momentum", -0.3}});
}

TEST_F(Recurrence, GeneralisedOgda) {
  Values last = f.gradient(z);
  for (int k = 0; k < steps; ++k) {
    const Values now = f.gradient(z);
    z = descend(descend(z, now), combine(1, now, -1, last), 0.8, 1.4);
    last = now;
  }
  expect_reached_by("ogda", {{"correction", 0.8}, {"correction-y", 1.4}});
}

TEST_F(Recurrence, AdamAndItsRelatives) {
  for (const std::string method : {"adam", "rmsprop", "extra-adam"}) {
    const double b1 = method == "rmsprop" ? 0 : 0.5;
    Values m(z.size(), 0);
    Values v(z.size(), 0);
    int t = 0;
    const auto direction = [&](const Values& at) {
      Values g = f.gradient(at);
      ++t;
      for (std::size_t i = 0; i < g.size(); ++i) {
        m[i] = b1 * m[i] + (1 - b1) * g[i];
        v[i] = 0.999 * v[i] + 0.001 * g[i] * g[i];
        g[i] = m[i] / (1 - std::pow(b1, t)) /
               (std::sqrt(v[i] / (b1 == 0 ? 1 : 1 - std::pow(0.999, t))) + 1e-8);
      }
      return g;
    };
    z = z0;
    for (int k = 0; k < steps; ++k)
      z = descend(z, direction(method == "extra-adam" ? descend(z, direction(z)) : z));
    expect_reached_by(method);
  }
}

TEST_F(Recurrence, ProximalPoint) {
  for (int k = 0; k < steps; ++k) {
    Values next = z;
    for (int j = 0; j < 60; ++j) next = descend(z, f.gradient(next));
    z = next;
  }
  expect_reached_by("pp");
}

}  // namespace
}  // namespace saddle::test
