#pragma once

#include <gmock/gmock.h>

#include <filesystem>
#include <random>
#include <string>
#include <vector>

#include "parallel/petsc.hpp"
#include "saddle/saddle.hpp"

// Small problems that every rank holds whole, so that plain loops give independent answers.
namespace saddle::test {

using Values = std::vector<double>;
using Table = std::vector<Values>;

inline Comm world() { return Comm(PETSC_COMM_WORLD); }

/// On three ranks the middle one owns nothing, and on two the shares are unequal.
Layout awkward_layout(const Comm& comm, std::size_t size);

Matrix sparse(const Table& table, const Comm& comm = world());
Matrix dense(const Table& table, const Comm& comm = world());
Vector distributed(const Values& values, const Comm& comm = world());
Values gather(const Comm& comm, std::span<const double> local);
Values gather(Vec vector);
Table gather(Mat matrix);

Values random_values(std::size_t size, unsigned seed);
Table random_table(std::size_t rows, std::size_t columns, unsigned seed, double density = 1);
Table diagonal(const Values& entries);
/// Symmetric, with the given eigenvalues and no zero entry.
Table with_eigenvalues(const Values& eigenvalues, unsigned seed);
Table transposed(const Table& table);
Values times(const Table& table, const Values& vector);
/// p u + q v
Values combine(double p, const Values& u, double q, const Values& v);
Values joined(Values x, const Values& y);
double dot(const Values& u, const Values& v);
double distance(const Values& u, const Values& v);
double length(const Values& values);
/// By Gaussian elimination.
Values solve_directly(Table matrix, Values right_side);

/// f = x'Ax/2 + a'x + x'By + b'y - y'Cy/2. Empty blocks are zero.
struct SmallQuadratic {
  Table B;
  Table A = {};
  Table C = {};
  Values a = {};
  Values b = {};

  std::size_t x_size() const { return B.size(); }
  std::size_t size() const { return B.size() + B[0].size(); }
  Values gradient(const Values& z) const;
  Table jacobian() const;
  Values solution() const;
  Problem problem(const Comm& comm = world()) const;
};

/// Strongly convex-concave, 7 x 5, with general A and C.
SmallQuadratic random_quadratic(unsigned seed);

/// Adam and its relatives need not converge.
inline bool has_guarantee(std::string_view method) {
  return method != "rmsprop" && !method.ends_with("adam");
}

using Settings = std::map<std::string, double>;

/// z after exactly `steps` steps from z0.
Values iterate(const Problem& problem, const std::string& method, const Settings& settings,
               Index steps, const Values& z0);
Values point_of(const Result& result);

/// The message of the InputError that `work` throws, or "accepted".
std::string refusal(FunctionRef<void()> work);

/// A folder that all ranks share, removed at the end.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  std::string path(const std::string& name) const { return folder_ / name; }
  std::string write(const std::string& name, std::string_view bytes) const;
  std::string read(const std::string& name) const;

 private:
  std::filesystem::path folder_;
};

inline auto Near(const Values& expected, double tolerance) {
  return testing::Pointwise(testing::DoubleNear(tolerance), expected);
}

}  // namespace saddle::test
