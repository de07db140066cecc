#include <filesystem>

#include "kinds/generate.hpp"
#include "methods/registry.hpp"
#include "support/support.hpp"

namespace saddle::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

bool can_partition() {
  const std::string message =
      refusal([] { partition(SmallQuadratic{diagonal(Values(50, 1))}.problem()); });
  return message.find("its PT-Scotch has") == std::string::npos;
}

class Checkpoint : public testing::Test {
 protected:
  Result run(const Problem& problem, const std::string& method, Index steps,
             const Settings& settings = {}) const {
    return solve(problem, {.method = method,
                           .parameters = settings,
                           .stop = {tolerance, steps},
                           .checkpoint = {scratch.path(folder), 600, true}});
  }

  void expect_exact_resume(const Problem& problem, const std::string& method, Index steps,
                           const Settings& settings = {}) {
    SCOPED_TRACE(method);
    folder += "+";
    const Result whole = solve(problem, {method, settings, {tolerance, steps}});
    for (const Index stop : {steps / 7, steps / 2 + 1}) run(problem, method, stop, settings);
    const Result resumed = run(problem, method, steps, settings);
    EXPECT_EQ(point_of(resumed), point_of(whole));
    EXPECT_EQ(resumed.summary.iterations, whole.summary.iterations);
    EXPECT_EQ(resumed.summary.gradient_evaluations, whole.summary.gradient_evaluations);
    EXPECT_EQ(resumed.summary.parameters, whole.summary.parameters);
  }

  static Problem generated(const Comm& comm, std::uint64_t seed = 1, const Set& set = Free{}) {
    const PlantedQuadratic made = generate_quadratic(
        comm, {.size = 200, .pattern = Pattern::Random, .kappa = 1e4, .seed = seed});
    return make_problem(Quadratic{made.B, made.curvature, made.curvature, made.a, made.b, set});
  }

  void damage(const std::string& name, std::size_t position) const {
    std::string bytes = scratch.read(folder + "/" + name);
    bytes[position % bytes.size()] ^= 1;
    scratch.write(folder + "/" + name, bytes);
  }

  Scratch scratch;
  std::string folder = "run";
  double tolerance = 0;
};

TEST_F(Checkpoint, EveryMethodResumesBitForBit) {
  const Problem problem = generated(world());
  for (const MethodInfo& method : method_table()) {
    if (method.name == "krylov" || method.name == "alm") continue;
    expect_exact_resume(problem, std::string(method.name), method.name == "pp" ? 8 : 150);
  }
  expect_exact_resume(problem, "eg", 150, {{"momentum", -0.1}, {"scale", 1}, {"restart", 1}});
  expect_exact_resume(problem, "ogda", 150, {{"average", 1}, {"decay", 0.5}});
  expect_exact_resume(problem, "eg", 150, {{"batch", 20}, {"independent", 1}, {"seed", 4}});
  expect_exact_resume(problem, "adam", 150, {{"batch", 20}, {"random-iterate", 1}});
  expect_exact_resume(generated(world(), 1, KlBall{0.1}), "dgda", 30);
}

TEST_F(Checkpoint, AutoResumesBitForBitThroughItsFinish) {
  tolerance = 1e-9;
  expect_exact_resume(make_problem(Game{dense(random_table(40, 50, 1))}), "auto", 900);
  const Values labels = {1, -1, 1, 1, -1, -1, 1};
  expect_exact_resume(
      make_problem(Dro{{sparse(random_table(7, 3, 2)), distributed(labels)}, 0.01, TvBall{0.2}}),
      "auto", 9);
}

TEST_F(Checkpoint, AKrylovSolveRestartsFromItsIterate) {
  tolerance = 1e-9;
  const double first = run(generated(world()), "auto", 10).summary.certificate.residual;
  EXPECT_EQ(run(generated(world()), "auto", 10).summary.certificate.residual, first);
  EXPECT_EQ(run(generated(world()), "auto", 10'000).summary.status, Status::Converged);
}

TEST_F(Checkpoint, ResumesOnAnotherRankCountAndPartition) {
  for (const char* method : {"dgda", "pdhg"}) {
    folder = method;
    const Set set = Box{-1.0, 1.0};
    if (world().is_root()) run(generated(Comm(PETSC_COMM_SELF), 1, set), method, 40);
    MPI_Barrier(world().handle());
    if (can_partition()) run(partition(generated(world(), 1, set)), method, 70);
    const Values whole = point_of(solve(generated(world(), 1, set), {method, {}, {0, 100}}));
    EXPECT_THAT(point_of(run(generated(world(), 1, set), method, 100)), Near(whole, 1e-9));
  }
}

TEST_F(Checkpoint, OfAnotherRunIsRefused) {
  run(generated(world()), "dgda", 5);
  const auto refused = [&](const Problem& problem, const char* method,
                           const Settings& settings = {}) {
    return refusal([&] { run(problem, method, 9, settings); });
  };
  EXPECT_THAT(refused(generated(world(), 2), "dgda"), HasSubstr("another problem"));
  EXPECT_THAT(refused(generated(world(), 1, Ball{9}), "dgda"), HasSubstr("another problem"));
  EXPECT_THAT(refused(generated(world()), "eg"), HasSubstr("of the method dgda"));
  EXPECT_THAT(refused(generated(world()), "dgda", {{"rho", 0.4}}), HasSubstr("rho was 0.5"));
}

TEST_F(Checkpoint, DamageAnywhereFallsBackToThePrevious) {
  const Problem problem = generated(world());
  const Values whole = point_of(solve(problem, {"dgda", {}, {0, 20}}));
  run(problem, "dgda", 10);
  run(problem, "dgda", 20);
  const std::size_t size = scratch.read("run/checkpoint").size();
  for (const std::size_t position :
       {std::size_t{0}, std::size_t{9}, size / 2, size - 90, size - 12, size - 1}) {
    damage("checkpoint", position);
    const Result result = run(problem, "dgda", 20);
    EXPECT_THAT(result.summary.notices, Contains(HasSubstr("resuming from the previous")));
    EXPECT_EQ(point_of(result), whole);
  }
  damage("checkpoint", 99);
  damage("checkpoint.previous", 99);
  EXPECT_THAT(refusal([&] { run(problem, "dgda", 30); }),
              HasSubstr("no earlier checkpoint is whole"));
}

TEST(Partition, CutsTheTrafficOfAShuffledBand) {
  if (!can_partition()) GTEST_SKIP() << "PETSc and its PT-Scotch differ in index width";
  constexpr std::size_t size = 600;
  std::vector<std::size_t> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), std::mt19937(1));
  SmallQuadratic f{.B = Table(size, Values(size, 0)), .a = random_values(size, 1)};
  for (std::size_t i = 0; i < size; ++i) {
    for (const std::size_t k : {0, 1, 2}) f.B[order[i]][order[(i + k) % size]] = k == 0 ? 3 : 1;
  }
  const Options options{"dgda", {{"step", 0.1}}, {0, 20}};
  const Result plain = solve(f.problem(), options);
  const Result cut = solve(partition(f.problem()), options);
  EXPECT_THAT(point_of(cut), Near(point_of(plain), 1e-12));
#if defined(PETSC_HAVE_PTSCOTCH) || defined(PETSC_HAVE_PARMETIS) || defined(PETSC_HAVE_CHACO)
  EXPECT_LE(5 * cut.summary.step.bytes, plain.summary.step.bytes);
#else
  if (world().size() == 1) return;
  EXPECT_THAT(cut.summary.notices, testing::Contains(HasSubstr("nothing was partitioned")));
#endif
}

}  // namespace
}  // namespace saddle::test
