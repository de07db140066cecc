#include "kinds/generate.hpp"
#include "kinds/model.hpp"
#include "methods/registry.hpp"
#include "support/counters.hpp"
#include "support/support.hpp"

namespace saddle::test {
namespace {

TEST(SparseStep, NeitherAllocatesNorReduces) {
  const PlantedQuadratic made = generate_quadratic(world(), {.size = 5000});
  const Problem problem = make_problem(Quadratic{made.B, made.curvature, made.curvature, made.a});
  Model& model = problem.model();
  model.op().tune();
  for (const char* name : {"gda", "alt-gda", "smoothed-gda", "dgda", "eg", "ogda"}) {
    SCOPED_TRACE(name);
    Parameters parameters({});
    std::vector<std::string> notices;
    const Judge judge(model, {0});
    const auto method = find_method(name).make(
        {model.op(), Point(model.op().space()), parameters, judge, "", notices});
    method->advance({1});
    const Counters before = counters();
    method->advance({20});
    const Counters after = counters();
    EXPECT_EQ(after.allocations, before.allocations);
    EXPECT_EQ(after.collectives, before.collectives);
  }
}

TEST(Counters, SeeTheLibrarysCalls) {
  const Counters before = counters();
  Layout::even(world(), world().count(1));
  EXPECT_GT(counters().allocations, before.allocations);
  EXPECT_GT(counters().collectives, before.collectives);
}

}  // namespace
}  // namespace saddle::test
