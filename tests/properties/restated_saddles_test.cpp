#include "properties/restate.hpp"

namespace saddle::test {
namespace {

/// In variables u with z = units * u, and with f multiplied by `money`.
SmallQuadratic in_units(const SmallQuadratic& f, const Values& x, const Values& y, double money) {
  const auto block = [&](const Table& table, const Values& rows, const Values& columns) {
    return table.empty() ? table : scaled(scaled(table, rows, columns), money);
  };
  return {block(f.B, x, y), block(f.A, x, x), block(f.C, y, y), scaled(scaled(f.a, x), money),
          scaled(scaled(f.b, y), money)};
}

/// K z = rhs, which is F(z) = 0 with the sign of y's rows changed.
std::pair<Table, Values> system_of(const SmallQuadratic& f) {
  Values signs(f.size(), -1);
  std::fill_n(signs.begin(), f.x_size(), 1);
  return {scaled(f.jacobian(), signs, Values(f.size(), 1)),
          scaled(scaled(f.gradient(Values(f.size(), 0)), signs), -1)};
}

class RestatedSaddle : public Restated {
 protected:
  void expect_solution_in_any_units(const SmallQuadratic& plain) {
    const Values x = dice.units(plain.x_size());
    const Values y = dice.units(plain.size() - plain.x_size());
    const Result result = converged(in_units(plain, x, y, dice.unit()).problem());
    EXPECT_THAT(scaled(point_of(result), joined(x, y)), Near(plain.solution(), 1e-4));
  }

  SmallQuadratic f = random_quadratic(seed);
};

TEST_P(RestatedSaddle, QuadraticInOtherUnits) { expect_solution_in_any_units(f); }

TEST_P(RestatedSaddle, BilinearInOtherUnits) {
  expect_solution_in_any_units({.B = with_eigenvalues({1, -2, 3, 1, -1}, seed),
                                .a = random_values(5, seed + 1),
                                .b = random_values(5, seed + 2)});
}

TEST_P(RestatedSaddle, QuadraticInALooseBox) {
  const double far = dice.power_of_ten(7, 19);
  const Problem problem =
      make_problem(Quadratic{sparse(f.B), sparse(f.A).get(), sparse(f.C).get(), distributed(f.a),
                             distributed(f.b), Box{-far, far}, Ball{far}});
  EXPECT_THAT(point_of(converged(problem)), Near(f.solution(), 1e-4));
}

TEST_P(RestatedSaddle, BilinearOnBoxesFarFromTheOrigin) {
  const auto solution = [&](double offset, double money) {
    const Values a = combine(money, f.a, -money * offset, times(f.B, Values(f.b.size(), 1)));
    const Values b =
        combine(money, f.b, -money * offset, times(transposed(f.B), Values(f.a.size(), 1)));
    const Box box{offset - 1, offset + 1};
    const Problem problem = make_problem(
        Quadratic{sparse(scaled(f.B, money)), 0.0, 0.0, distributed(a), distributed(b), box, box});
    return combine(1, point_of(converged(problem)), -offset, Values(f.size(), 1));
  };
  const double offset = dice.power_of_ten(4, 7);
  EXPECT_THAT(solution(offset, dice.unit()), Near(solution(0, 1), 1e-4));
}

TEST_P(RestatedSaddle, SystemShuffledAndInOtherUnits) {
  const auto [K, rhs] = system_of(f);
  const auto order = dice.order(f.size());
  const Values units = dice.units(f.size());
  const Table restated = scaled(picked(transposed(picked(K, order)), order), units, units);
  const Result result = converged(
      make_problem(Kkt{sparse(restated), distributed(scaled(picked(rhs, order), units))}));
  EXPECT_THAT(scaled(gather(result.x), units), Near(picked(f.solution(), order), 1e-4));
}

TEST_P(RestatedSaddle, SystemWithAPenaltyRow) {
  auto [K, rhs] = system_of(f);
  const double penalty = dice.power_of_ten(8, 30);
  K[0][0] += penalty;
  rhs[0] += penalty * f.solution()[0];
  const Result result = converged(make_problem(Kkt{sparse(K), distributed(rhs)}));
  EXPECT_THAT(gather(result.x), Near(f.solution(), 1e-4));
}

TEST_P(RestatedSaddle, GameWithOtherPayoffsAndRepeatedStrategies) {
  const Table payoff = random_table(7, 6, seed);
  const auto order = dice.order(7, 2);
  const double offset = dice.power_of_ten(0, 8);
  Table restated = picked(payoff, order);
  for (Values& row : restated) row = combine(1, row, offset, Values(6, 1));
  restated.emplace_back(6, offset + dice.power_of_ten(3, 9));  // a forbidden move

  const Result result = converged(make_problem(Game{dense(scaled(restated, dice.unit()))}));
  const Values shares = gather(result.x);
  Values x(7, 0);
  for (std::size_t k = 0; k < order.size(); ++k) x[order[k]] += shares[k];
  const double gap = std::ranges::max(times(transposed(payoff), x)) -
                     std::ranges::min(times(payoff, gather(result.y)));
  EXPECT_NEAR(gap, 0, 1e-5);
}

// Callbacks cannot be rescaled, so `auto` may run out of steps. It must not claim a wrong point.
TEST_P(RestatedSaddle, CallbackWithOneLargeTerm) {
  const Values rates{dice.power_of_ten(7, 12), 1};
  const MonotoneOperator map{.z = 2, .apply = [&](Vec z, Vec image) {
                               const Values all = scaled(combine(1, gather(z), -1, {1, 1}), rates);
                               const Layout own = layout_of(z);
                               set_local_values(
                                   image, std::span(all).subspan(own.begin(), own.local_size()));
                             }};
  const auto solve_by = [&](Criterion criterion) {
    return solve(make_problem(map), {.stop = {.max_iterations = 300, .criterion = criterion}});
  };
  EXPECT_EQ(solve_by(Criterion::Normwise).summary.status, Status::Converged);
  const Result strict = solve_by(Criterion::Strict);
  EXPECT_EQ(strict.summary.status == Status::Converged, distance(gather(strict.x), {1, 1}) < 1e-4);
}

INSTANTIATE_TEST_SUITE_P(Seeded, RestatedSaddle, seeds());

}  // namespace
}  // namespace saddle::test
