#include "linalg/vectors.hpp"
#include "sets/table.hpp"
#include "support/counters.hpp"
#include "support/support.hpp"

namespace saddle::test {
namespace {

Values local_part(const Values& whole) { return local_values(distributed(whole)); }

Values project(const ProductSet& set, const Values& v, double step = 1) {
  Values local = local_part(v);
  set.prox(local, 0, step);
  return gather(world(), local);
}

ProductSet set_of(const Set& set, std::size_t size) {
  return make_set(set, awkward_layout(world(), size), "the set");
}

Values project(const Set& set, const Values& v, double step = 1) {
  return project(set_of(set, v.size()), v, step);
}

Values simplex_by_sorting(const Values& v) {
  Values sorted = v;
  std::ranges::sort(sorted, std::greater());
  double sum = 0;
  double threshold = 0;
  for (std::size_t k = 0; k < v.size(); ++k) {
    sum += sorted[k];
    if (sorted[k] > (sum - 1) / static_cast<double>(k + 1))
      threshold = (sum - 1) / static_cast<double>(k + 1);
  }
  Values result;
  for (const double entry : v) result.push_back(std::max(entry - threshold, 0.0));
  return result;
}

double divergence(const Set& ball, const Values& p) {
  const auto n = static_cast<double>(p.size());
  double sum = 0;
  for (const double entry : p) {
    if (std::holds_alternative<TvBall>(ball)) {
      sum += std::abs(entry - 1 / n) / 2;
    } else if (entry > 0) {
      sum += entry * std::log(n * entry);
    }
  }
  return sum;
}

TEST(Projection, ClosedForms) {
  EXPECT_THAT(project(Box{.lower = 0.0}, {-1, 2, 0}), Near({0, 2, 0}, 0));
  EXPECT_THAT(project(Box{distributed({0, -infinity, 5}).get(), 6.0}, {-1, -9, 7}),
              Near({0, -9, 6}, 0));
  EXPECT_THAT(project(Ball{1}, {3, 0, -4}), Near({0.6, 0, -0.8}, 1e-15));
  EXPECT_THAT(project(Ball{9}, {3, 0, -4}), Near({3, 0, -4}, 0));
  EXPECT_THAT(project(L1{2}, {3, 0.5, -4}, 0.5), Near({2, 0, -3}, 0));
  EXPECT_THAT(project(TvBall{0.25}, {9, 0, 0, -9}), Near({0.5, 0.25, 0.25, 0}, 1e-14));
  EXPECT_THAT(project(KlBall{0}, {9, 0}), Near({0.5, 0.5}, 0));
  EXPECT_THAT(refusal([] { project(Box{1.0, 0.0}, {1, 2}); }), testing::HasSubstr("empty"));
}

TEST(Projection, SimplexMatchesSorting) {
  for (const std::size_t size : {1, 2, 7, 300}) {
    const auto simplex = set_of(Simplex{}, size);
    for (unsigned seed = 0; seed < 8; ++seed) {
      const Values v = combine(std::pow(10, seed - 5.0), random_values(size, seed), 0, {});
      EXPECT_THAT(project(simplex, v), Near(simplex_by_sorting(v), 1e-13));
    }
  }
  EXPECT_THAT(project(Simplex{}, {1e18, 1e18, 0}), Near({0.5, 0.5, 0}, 0));
}

TEST(Projection, SimplexNeedsFewReductions) {
  const auto simplex = set_of(Simplex{}, 20'000);
  Values v = local_part(combine(1e-2, random_values(20'000, 1), 0, {}));
  const auto before = counters().collectives;
  simplex.prox(v, 0, 1);
  EXPECT_LE(counters().collectives - before, 12);
}

// p is the projection of v exactly when it lies in the set and maximises (v - p)'q over it.
TEST(Projection, DivergenceBallsMeetTheOptimalityCondition) {
  for (const double radius : {1e-3, 0.2, 0.9, 5.0}) {
    for (const Set& set : {Set(TvBall{radius}), Set(KlBall{radius})}) {
      const auto ball = set_of(set, 41);
      for (unsigned seed = 0; seed < 6; ++seed) {
        const double size = std::pow(10, seed - 3.0);
        const Values v = combine(size, random_values(41, seed), 0, {});
        const Values p = project(ball, v);
        const Values normal = combine(1, v, -1, p);
        EXPECT_GE(std::ranges::min(p), 0);
        EXPECT_NEAR(dot(p, Values(41, 1)), 1, 1e-12);
        EXPECT_LE(divergence(set, p), radius + 1e-11);
        EXPECT_NEAR(ball.support(local_part(normal)), dot(normal, p), 1e-10 * (1 + size));
      }
    }
  }
}

// Fenchel's equality: for p = prox(v), the conjugate at v - p is (v - p)'p - g(p).
TEST(Support, MatchesTheProxOfEveryBlock) {
  for (const Set& kind : {Set(Box{-0.2, 0.5}), Set(Box{.lower = 0.0}), Set(Ball{0.7}),
                          Set(Simplex{}), Set(L1{0.25})}) {
    const ProductSet set = set_of(kind, 11);
    for (unsigned seed = 0; seed < 4; ++seed) {
      const Values v = random_values(11, seed);
      const Values p = project(set, v);
      // Shrunk a little, since rounding could put it outside the conjugate's domain.
      const Values normal = combine(1 - 1e-14, combine(1, v, -1, p), 0, {});
      const double penalty = world().sum(set.value(local_part(p)));
      EXPECT_NEAR(set.support(local_part(normal)), dot(normal, p) - penalty, 1e-12);
    }
  }
  EXPECT_EQ(set_of(Box{.lower = 0.0}, 2).support(local_part({1, -1})), infinity);
}

}  // namespace
}  // namespace saddle::test
