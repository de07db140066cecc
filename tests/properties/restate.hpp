#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>

#include "linalg/vectors.hpp"
#include "support/support.hpp"

// For tests that restate a problem in ways that keep its answer.
namespace saddle::test {

/// The same draws on every rank.
class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}

  double uniform(double least, double most) {
    return std::uniform_real_distribution(least, most)(engine_);
  }
  double power_of_ten(double least, double most) { return std::pow(10, uniform(least, most)); }
  double unit() { return power_of_ten(-8, 8); }

  Values units(std::size_t size) {
    Values values(size);
    std::ranges::generate(values, [&] { return unit(); });
    return values;
  }

  /// Each index `copies` times, shuffled.
  std::vector<std::size_t> order(std::size_t size, std::size_t copies = 1) {
    std::vector<std::size_t> indices(size * copies);
    for (std::size_t k = 0; k < indices.size(); ++k) indices[k] = k % size;
    std::ranges::shuffle(indices, engine_);
    return indices;
  }

 private:
  std::mt19937 engine_;
};

template <class Item>
std::vector<Item> picked(const std::vector<Item>& items, const std::vector<std::size_t>& indices) {
  std::vector<Item> result;
  result.reserve(indices.size());
  for (const std::size_t i : indices) result.push_back(items[i]);
  return result;
}

inline Values scaled(Values values, double factor) {
  scale(values, factor);
  return values;
}

inline Values scaled(Values values, const Values& factors) {
  std::ranges::transform(values, factors, values.begin(), std::multiplies());
  return values;
}

inline Values inverses(Values values) {
  for (double& value : values) value = 1 / value;
  return values;
}

inline Table scaled(Table table, const Values& rows, const Values& columns) {
  for (std::size_t i = 0; i < table.size(); ++i)
    table[i] = scaled(scaled(table[i], columns), rows[i]);
  return table;
}

inline Table scaled(Table table, double factor) {
  for (Values& row : table) scale(row, factor);
  return table;
}

/// With the default tolerance and method.
inline Result converged(const Problem& problem) {
  Result result = solve(problem, {.stop = {.max_iterations = 300'000}});
  EXPECT_EQ(to_string(result.summary.status), "converged") << result.summary.advice;
  return result;
}

inline double objective_of(const Result& result) {
  return result.summary.certificate.objective.value_or(NAN);
}

/// Its parameter is the seed.
class Restated : public testing::TestWithParam<unsigned> {
 protected:
  unsigned seed = 100 * GetParam();
  Dice dice{GetParam()};
};

inline auto seeds() { return testing::Range(1U, 7U); }

}  // namespace saddle::test
