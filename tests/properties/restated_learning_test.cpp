#include "properties/restate.hpp"

namespace saddle::test {
namespace {

struct Samples {
  static constexpr std::size_t count = 30;
  static constexpr std::size_t width = 4;

  explicit Samples(unsigned seed)
      : features(random_table(count, width, seed)),
        targets(combine(1, times(features, {2, -1, 0, 1}), 1, random_values(count, seed + 1))) {}

  Samples as_classes() const {
    Samples classes = *this;
    for (double& target : classes.targets) target = target > 0 ? 1 : -1;
    return classes;
  }

  Samples in_units(const Values& columns, double of_targets) const {
    Samples restated = *this;
    restated.features = scaled(features, Values(features.size(), 1), columns);
    restated.targets = scaled(targets, of_targets);
    return restated;
  }

  /// The intercept absorbs the offsets.
  Samples with_offsets(Dice& dice, double of_targets) const {
    Samples restated = *this;
    const Values offsets{dice.power_of_ten(3, 8), 0, -dice.power_of_ten(3, 8), 0};
    for (Values& row : restated.features) row = combine(1, row, 1, offsets);
    for (double& target : restated.targets) target += of_targets;
    return restated;
  }

  Samples repeated_and_shuffled(Dice& dice) const {
    Samples restated = *this;
    const auto order = dice.order(features.size(), 2);
    restated.features = picked(features, order);
    restated.targets = picked(targets, order);
    return restated;
  }

  struct Fit {
    Values weights;  ///< Without the intercept.
    double objective;
  };

  template <class Kind, class... Parameters>
  Fit fit(Parameters... parameters) const {
    Table table = features;
    for (Values& row : table) row.push_back(1);
    const Result result =
        converged(make_problem(Kind{{dense(table), distributed(targets), true}, parameters...}));
    Values weights = gather(result.x);
    weights.pop_back();
    return {weights, objective_of(result)};
  }

  Table features;
  Values targets;
};

void expect_same(const Samples::Fit& found, const Values& units, double money,
                 const Samples::Fit& plain) {
  EXPECT_NEAR(found.objective / money, plain.objective, 1e-5 * plain.objective);
  EXPECT_THAT(scaled(found.weights, units), Near(plain.weights, 2e-2));
}

class RestatedLearning : public Restated {
 protected:
  /// For a classifier, whose weight in features times u is 1/u, and whose lambda is u^2.
  template <class Kind, class... Parameters>
  void expect_same_classifier(Parameters... parameters) {
    const Samples classes = samples.as_classes();
    const auto plain = classes.fit<Kind>(0.05, parameters...);
    const double u = dice.unit();
    const Values units(Samples::width, u);
    expect_same(classes.in_units(units, dice.unit()).fit<Kind>(0.05 * u * u, parameters...), units,
                1, plain);
    expect_same(
        classes.with_offsets(dice, 0).repeated_and_shuffled(dice).fit<Kind>(0.05, parameters...),
        ones, 1, plain);
  }

  Samples samples{seed};
  Values ones = Values(Samples::width, 1);
};

TEST_P(RestatedLearning, Ridge) {
  const auto plain = samples.fit<Ridge>(0.0);
  const Values units = dice.units(Samples::width);
  const double t = dice.unit();
  expect_same(samples.in_units(units, t).fit<Ridge>(0.0), scaled(units, 1 / t), t * t, plain);
  expect_same(samples.with_offsets(dice, 1e7).repeated_and_shuffled(dice).fit<Ridge>(0.1), ones, 1,
              samples.fit<Ridge>(0.1));
}

TEST_P(RestatedLearning, Lasso) {
  const auto plain = samples.fit<Lasso>(0.05);
  const Values units(Samples::width, dice.unit());
  const double t = dice.unit();
  expect_same(samples.in_units(units, t).fit<Lasso>(0.05 * units[0] * t), scaled(units, 1 / t),
              t * t, plain);
  expect_same(samples.with_offsets(dice, 1e7).repeated_and_shuffled(dice).fit<Lasso>(0.05), ones, 1,
              plain);
}

TEST_P(RestatedLearning, Svm) { expect_same_classifier<Svm>(); }
TEST_P(RestatedLearning, DroWithKl) { expect_same_classifier<Dro>(KlBall{0.05}); }
TEST_P(RestatedLearning, DroWithTv) { expect_same_classifier<Dro>(TvBall{0.1}); }

INSTANTIATE_TEST_SUITE_P(Seeded, RestatedLearning, seeds());

}  // namespace
}  // namespace saddle::test
