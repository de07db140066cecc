#include "properties/restate.hpp"
#include "support/small_program.hpp"

namespace saddle::test {
namespace {

/// A program with a known solution, and the way back to that from each restatement.
struct Planted {
  static constexpr std::size_t rows = 6;
  static constexpr std::size_t columns = 9;

  // Four rows are active and four variables basic, so the vertex is the only solution.
  Planted(unsigned seed, bool is_quadratic)
      : program{random_table(rows, columns, seed), {}}, x(random_values(columns, seed + 1)) {
    Values y = random_values(rows, seed + 2);
    Values reduced_costs(columns, 0);
    for (std::size_t j = 0; j < columns; ++j) {
      const double size = 0.5 + std::abs(std::exchange(x[j], 0));
      (j < 4 ? x : reduced_costs)[j] = size;
    }
    const Values activity = times(program.A, x);
    for (std::size_t i = 0; i < rows; ++i) {
      y[i] = i < 4 ? 0.5 + std::abs(y[i]) : 0;
      program.row_lower.push_back(activity[i] - (i < 4 ? 0 : 1));
      program.row_upper.push_back(i < 2 ? activity[i] : infinity);
    }
    program.lower.assign(columns, 0);
    program.upper.assign(columns, infinity);
    program.Q = scaled(with_eigenvalues({0, 0, 0, 1, 1, 2, 2, 3, 3}, seed), is_quadratic ? 1 : 0);
    const Values slope = combine(1, times(transposed(program.A), y), 1, reduced_costs);
    program.c = combine(1, slope, -1, times(program.Q, x));
  }

  void make_infeasible() {
    add_row(scaled(program.A[2], 3), -infinity, 3 * program.row_lower[2] - 0.1);
    expected = Status::Infeasible;
  }

  void make_unbounded() {
    Values column(program.A.size(), 0);
    column[3] = column[4] = 1;
    add_column(column, -0.1);
    expected = Status::Unbounded;
  }

  void change_units(Dice& dice) {
    const Values r = dice.units(program.A.size());
    const double money = dice.unit();
    units = dice.units(program.c.size());
    program.A = scaled(program.A, r, units);
    program.Q = scaled(scaled(program.Q, units, units), money);
    program.c = scaled(scaled(program.c, units), money);
    for (Values* side : {&program.row_lower, &program.row_upper}) *side = scaled(*side, r);
    for (Values* side : {&program.lower, &program.upper}) *side = scaled(*side, inverses(units));
  }

  void add_offset(Dice& dice) {
    offset = dice.power_of_ten(3, 6);
    const Values moves(program.c.size(), offset);
    program.c = combine(1, program.c, -1, times(program.Q, moves));
    for (Values* side : {&program.lower, &program.upper}) *side = combine(1, *side, 1, moves);
    for (Values* side : {&program.row_lower, &program.row_upper})
      *side = combine(1, *side, 1, times(program.A, moves));
  }

  void add_constant(Dice& dice) { program.constant = dice.power_of_ten(6, 15); }

  void add_loose_row(Dice& dice) {
    Values row(program.c.size(), 0);
    std::fill_n(row.begin(), columns, 1);
    add_row(row, -infinity, dice.power_of_ten(7, 19));
  }

  void add_loose_bounds(Dice& dice) {
    std::fill_n(program.upper.begin(), columns, dice.power_of_ten(7, 19));
    std::fill_n(program.lower.begin(), 2, -dice.power_of_ten(7, 19));
  }

  void add_penalty_column(Dice& dice) {
    Values column(program.A.size(), 0);
    column[0] = 1;
    add_column(column, dice.power_of_ten(6, 12));
  }

  void repeat_and_shuffle_rows(Dice& dice) {
    const auto order = dice.order(program.A.size(), 2);
    program.A = picked(program.A, order);
    for (Values* side : {&program.row_lower, &program.row_upper}) *side = picked(*side, order);
  }

  void expect_answer() const {
    const Result result = solve(program.problem(), {.stop = {.max_iterations = 300'000}});
    ASSERT_EQ(to_string(result.summary.status), to_string(expected));
    if (expected != Status::Converged) return;
    Values found = gather(result.x);
    if (!units.empty()) found = scaled(found, units);
    found.resize(columns);
    EXPECT_THAT(combine(1, found, -offset, Values(columns, 1)), Near(x, 1e-4));
  }

  void add_row(const Values& row, double lower, double upper) {
    program.A.push_back(row);
    program.row_lower.push_back(lower);
    program.row_upper.push_back(upper);
  }

  void add_column(const Values& column, double cost) {
    for (std::size_t i = 0; i < column.size(); ++i) program.A[i].push_back(column[i]);
    for (Values& row : program.Q) row.push_back(0);
    program.c.push_back(cost);
    program.Q.emplace_back(program.c.size(), 0);
    program.lower.push_back(0);
    program.upper.push_back(infinity);
  }

  SmallProgram program;
  Values x;
  Status expected = Status::Converged;
  Values units;
  double offset = 0;
};

class RestatedProgram : public Restated {
 protected:
  void expect_same_answers(const Planted& plain) {
    const std::map<std::string, void (Planted::*)(Dice&)> restatements{
        {"offset", &Planted::add_offset},
        {"constant", &Planted::add_constant},
        {"loose row", &Planted::add_loose_row},
        {"loose bounds", &Planted::add_loose_bounds},
        {"penalty column", &Planted::add_penalty_column},
        {"repeated rows", &Planted::repeat_and_shuffle_rows}};
    for (const auto& [name, restate] : restatements) {
      SCOPED_TRACE(name);
      Planted restated = plain;
      (restated.*restate)(dice);
      restated.expect_answer();
      SCOPED_TRACE("in other units");
      restated.change_units(dice);
      restated.expect_answer();
    }
  }

  Planted planted{seed, GetParam() % 2 == 0};
};

TEST_P(RestatedProgram, KeepsItsSolution) { expect_same_answers(planted); }

TEST_P(RestatedProgram, StaysInfeasible) {
  planted.make_infeasible();
  expect_same_answers(planted);
}

TEST_P(RestatedProgram, StaysUnbounded) {
  planted.make_unbounded();
  expect_same_answers(planted);
}

INSTANTIATE_TEST_SUITE_P(Seeded, RestatedProgram, seeds());

}  // namespace
}  // namespace saddle::test
