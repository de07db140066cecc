#pragma once

#include "support/support.hpp"

namespace saddle::test {

/// Empty bounds are infinite, and an empty Q is zero.
struct SmallProgram {
  Table A;
  Values c;
  Values row_lower = {};
  Values row_upper = {};
  Values lower = Values(c.size(), 0);
  Values upper = {};
  Table Q = {};
  bool maximizes = false;
  double constant = 0;

  Problem problem(bool is_transposed = false) const {
    return make_problem(Program{sparse(is_transposed ? transposed(A) : A), is_transposed,
                                distributed(c), Q.empty() ? Matrix() : sparse(Q), constant,
                                maximizes, distributed(row_lower), distributed(row_upper),
                                distributed(lower), distributed(upper)});
  }

  Result solve(const Settings& settings = {}) const {
    return saddle::solve(problem(), {"auto", settings, {1e-9, 200'000}});
  }
};

}  // namespace saddle::test
