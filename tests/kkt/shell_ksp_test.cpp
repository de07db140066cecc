#include "kkt/shell_ksp.hpp"

#include "support/support.hpp"

namespace saddle::test {
namespace {

TEST(ShellKsp, MinresHasNoLimitOnTheSolutionsNorm) {
  const Layout layout = awkward_layout(world(), 6);
  const auto multiply = [&](std::span<const double> in, std::span<double> out) {
    for (std::size_t i = 0; i < in.size(); ++i)
      out[i] = (static_cast<double>(layout.global(i)) - 2.5) * in[i];
  };
  const auto copy = [](std::span<const double> in, std::span<double> out) {
    std::ranges::copy(in, out.begin());
  };
  const Values planted(layout.local_size(), 1e12);
  Values right_side(planted.size());
  multiply(planted, right_side);
  ShellKsp ksp(layout, KSPMINRES, multiply, copy);
  Values found(planted.size());
  ksp.solve(right_side, found, {1e-12, 20, [](Index) { return false; }});
  EXPECT_THAT(found, Near(planted, 1e3));
}

}  // namespace
}  // namespace saddle::test
