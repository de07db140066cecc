// What callers give on some ranks only, or in shapes of their own.

#include <petscdmda.h>

#include "support/support.hpp"

namespace saddle::test {
namespace {

using testing::HasSubstr;

bool is_last_rank() { return world().rank() == world().size() - 1; }

struct PointReader : Observer {
  void on_check(const Progress& /*progress*/, FunctionRef<LocalPoint()> point) override {
    last.assign(point().x.begin(), point().x.end());
  }
  Values last;
};

TEST(Ranks, OneRankMayObserve) {
  PointReader reader;
  Options options{"eg"};
  if (is_last_rank()) options.observers = {&reader};
  const Result result = solve(partition(random_quadratic(1).problem()), options);
  EXPECT_EQ(result.summary.status, Status::Converged);
  if (is_last_rank()) {
    EXPECT_EQ(reader.last, local_values(result.x));
  }
}

TEST(Ranks, OneRankMayHoldTheStoppingRule) {
  Options options{"eg", {}, {.tolerance = 0, .check_every = 1}};
  if (is_last_rank()) options.stop_when = [](const Progress& now) { return now.iterations >= 7; };
  const Summary summary = solve(random_quadratic(1).problem(), options).summary;
  EXPECT_EQ(summary.status, Status::Interrupted);
  EXPECT_EQ(summary.iterations, 7);
}

TEST(Ranks, OtherOptionsMustAgree) {
  if (world().size() == 1) GTEST_SKIP();
  const Problem problem = random_quadratic(1).problem();
  const Vector start = distributed(Values(7, 1));
  const std::map<std::string, Options> changes{{"method", {"eg"}},
                                               {"parameters", {"auto", {{"step", 1}}}},
                                               {"tolerance", {.stop = {1e-3}}},
                                               {"time_limit", {.stop = {.time_limit = 5}}},
                                               {"x0", {.x0 = start}}};
  for (const auto& change : changes) {
    EXPECT_THAT(refusal([&] { solve(problem, is_last_rank() ? change.second : Options()); }),
                HasSubstr(change.first + " must be the same on all ranks"));
  }
}

// F = (x_i + x_next / 2 - 3, y - 5), on a ring of x.
void expect_ring_solved(Vec shape, const std::function<Values(Vec)>& next_of) {
  const Function f{shape, 6, [&](Vec x, Vec y, Vec in_x, Vec in_y) {
                     set_local_values(in_x, combine(1, local_values(x), 0.5, next_of(x)));
                     check(VecShift(in_x, -3));
                     check(VecSet(in_y, 5));
                     check(VecAXPY(in_y, -1, y));
                   }};
  const Result result = solve(make_problem(f), {.stop = {1e-9}});
  EXPECT_THAT(point_of(result), Near(joined(Values(6, 2), Values(6, 5)), 1e-7));
}

TEST(Ranks, AShapeMayHaveGhosts) {
  const PetscInt own = 6 / world().size();
  const PetscInt ghost = (world().rank() + 1) * own % 6;
  Vector shape;
  check(VecCreateGhost(PETSC_COMM_WORLD, own, 6, 1, &ghost, shape.put()));
  expect_ring_solved(shape, [](Vec x) {
    check(VecGhostUpdateBegin(x, INSERT_VALUES, SCATTER_FORWARD));
    check(VecGhostUpdateEnd(x, INSERT_VALUES, SCATTER_FORWARD));
    Vec local = nullptr;
    check(VecGhostGetLocalForm(x, &local));
    const Values values = local_values(local);
    check(VecGhostRestoreLocalForm(x, &local));
    return Values(values.begin() + 1, values.end());
  });
}

TEST(Ranks, AShapeMayLieOnAGrid) {
  DM grid = nullptr;
  check(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, 6, 1, 1, nullptr, &grid));
  check(DMSetUp(grid));
  Vector shape;
  check(DMCreateGlobalVector(grid, shape.put()));
  check(DMDestroy(&grid));
  expect_ring_solved(shape, [](Vec x) {
    DM own_grid = nullptr;
    check(VecGetDM(x, &own_grid));
    Vector local;
    check(DMCreateLocalVector(own_grid, local.put()));
    check(DMGlobalToLocal(own_grid, x, INSERT_VALUES, local));
    const Values values = local_values(local);
    return Values(values.begin() + 2, values.end());
  });
}

}  // namespace
}  // namespace saddle::test
