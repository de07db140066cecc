#include <cmath>

#include "support/support.hpp"

namespace saddle::test {

Values random_values(std::size_t size, unsigned seed) { return random_table(1, size, seed)[0]; }

Table random_table(std::size_t rows, std::size_t columns, unsigned seed, double density) {
  std::mt19937 engine(seed);
  std::uniform_real_distribution<double> uniform(-1, 1);
  Table table(rows, Values(columns, 0));
  for (Values& row : table) {
    for (double& entry : row) entry = std::abs(uniform(engine)) <= density ? uniform(engine) : 0;
  }
  return table;
}

Table diagonal(const Values& entries) {
  Table table(entries.size(), Values(entries.size(), 0));
  for (std::size_t i = 0; i < entries.size(); ++i) table[i][i] = entries[i];
  return table;
}

// H diag(eigenvalues) H, for a Householder reflection H.
Table with_eigenvalues(const Values& eigenvalues, unsigned seed) {
  const Values u = random_values(eigenvalues.size(), seed);
  const auto reflect = [&](const Values& v) {
    return combine(1, v, -2 * dot(u, v) / dot(u, u), u);
  };
  Table table = diagonal(Values(u.size(), 1));
  for (Values& row : table) row = reflect(times(diagonal(eigenvalues), reflect(row)));
  return table;
}

Table transposed(const Table& table) {
  Table result(table[0].size(), Values(table.size()));
  for (std::size_t i = 0; i < table.size(); ++i) {
    for (std::size_t j = 0; j < result.size(); ++j) result[j][i] = table[i][j];
  }
  return result;
}

Values times(const Table& table, const Values& vector) {
  Values result;
  for (const Values& row : table) result.push_back(dot(row, vector));
  return result;
}

Values combine(double p, const Values& u, double q, const Values& v) {
  Values result(u.size());
  for (std::size_t i = 0; i < u.size(); ++i) result[i] = p * u[i] + (v.empty() ? 0 : q * v[i]);
  return result;
}

Values joined(Values x, const Values& y) {
  x.insert(x.end(), y.begin(), y.end());
  return x;
}

double dot(const Values& u, const Values& v) {
  return std::inner_product(u.begin(), u.end(), v.begin(), 0.0);
}

double length(const Values& values) { return std::sqrt(dot(values, values)); }

double distance(const Values& u, const Values& v) { return length(combine(1, u, -1, v)); }

Values solve_directly(Table matrix, Values right_side) {
  const std::size_t n = matrix.size();
  for (std::size_t i = 0; i < n; ++i) matrix[i].push_back(right_side[i]);
  for (std::size_t k = 0; k < n; ++k) {
    const auto rest = std::span(matrix).subspan(k);
    std::swap(matrix[k], *std::ranges::max_element(
                             rest, {}, [&](const Values& row) { return std::abs(row[k]); }));
    for (std::size_t i = 0; i < n; ++i) {
      if (i != k) matrix[i] = combine(1, matrix[i], -matrix[i][k] / matrix[k][k], matrix[k]);
    }
  }
  for (std::size_t i = 0; i < n; ++i) right_side[i] = matrix[i][n] / matrix[i][i];
  return right_side;
}

Values SmallQuadratic::gradient(const Values& z) const {
  const Values x(z.begin(), z.begin() + std::ssize(B));
  const Values y(z.begin() + std::ssize(B), z.end());
  return joined(combine(1, combine(1, times(B, y), 1, times(A, x)), 1, a),
                combine(1, combine(-1, times(transposed(B), x), 1, times(C, y)), -1, b));
}

Table SmallQuadratic::jacobian() const {
  Table columns = diagonal(Values(size(), 1));
  for (Values& unit : columns) unit = combine(1, gradient(unit), -1, gradient(Values(size(), 0)));
  return transposed(columns);
}

Values SmallQuadratic::solution() const {
  return solve_directly(jacobian(), combine(-1, gradient(Values(size(), 0)), 0, {}));
}

SmallQuadratic random_quadratic(unsigned seed) {
  return {random_table(7, 5, seed, 0.6), with_eigenvalues({0.5, 0.6, 0.8, 1, 1, 1.5, 2}, seed + 1),
          with_eigenvalues({0.4, 0.7, 1, 1.1, 1.3}, seed + 2), random_values(7, seed + 3),
          random_values(5, seed + 4)};
}

}  // namespace saddle::test
