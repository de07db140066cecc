#include "blocks/components.hpp"
#include "blocks/renumbering.hpp"
#include "matrix/assemble.hpp"
#include "parallel/random.hpp"
#include "support/support.hpp"

namespace saddle::test {
namespace {

using testing::HasSubstr;

/// Finite differences for a field of two components on a square grid, and one pressure at each
/// node.
class Grid {
 public:
  explicit Grid(Index side) : side_(side) {}

  Layout velocities() const { return awkward_layout(world(), 2 * side_ * side_); }
  Layout pressures() const { return awkward_layout(world(), side_ * side_); }

  /// -Laplace - coupling grad div, with a wind along the first axis. `number` renumbers the
  /// unknowns.
  Matrix momentum(double coupling, double wind, FunctionRef<Index(Index)> number) const {
    return stencil(
        velocities(), velocities(),
        [&](const auto& add) {
          for (const int c : {0, 1}) {
            add(c, c, 0, 0, 4 + 2 * coupling + wind);
            add(c, c, -1, 0, -wind);
            for (const int step : {-1, 1}) {
              add(c, c, step, 0, c == 0 ? -1 - coupling : -1);
              add(c, c, 0, step, c == 1 ? -1 - coupling : -1);
              for (const int other : {-1, 1})
                add(c, 1 - c, step, other, -coupling * step * other / 4);
            }
          }
        },
        number);
  }

  Matrix gradient() const {
    return stencil(
        velocities(), pressures(),
        [](const auto& add) {
          for (const int c : {0, 1}) {
            add(c, 0, 0, 0, 1);
            add(c, 0, c - 1, -c, -1);
          }
        },
        std::identity());
  }

 private:
  template <class Describe>
  Matrix stencil(const Layout& rows, const Layout& columns, const Describe& describe,
                 FunctionRef<Index(Index)> number) const {
    const Index width = columns.size() / (side_ * side_);
    Entries entries{world(), rows.size(), columns.size()};
    for (Index node = 0; node < side_ * side_ && world().is_root(); ++node) {
      describe([&](int row, int column, int right, int up, double value) {
        const Index i = node % side_ + right;
        const Index j = node / side_ + up;
        if (std::min(i, j) >= 0 && std::max(i, j) < side_)
          entries.add(number(2 * node + row), number(width * (j * side_ + i) + column), value);
      });
    }
    return assemble_sparse(std::move(entries), rows, columns);
  }

  Index side_;
};

Matrix scaled(Matrix matrix, double factor) {
  check(MatScale(matrix, factor));
  return matrix;
}

TEST(Blocks, ComponentsAreFoundInAnyOrder) {
  const Grid grid(24);
  const Index size = grid.velocities().size();
  const RandomStream random(3, 0);
  // Far enough to hide the pattern, but not to scatter each rank's piece.
  constexpr Index window = 48;
  const auto shuffle = [&](Index i) {
    return i / window * window + random.permuted(window, i % window, i / window);
  };
  const std::optional<Components> found = find_components(grid.momentum(1, 0, shuffle));
  ASSERT_TRUE(found);
  const Components components = found.value_or(Components{});
  EXPECT_EQ(components.count, 2);
  const Values labels = gather(world(), Values(components.labels.begin(), components.labels.end()));
  for (Index i = 0; i < size; ++i) ASSERT_EQ(labels[shuffle(i)], labels[shuffle(i % 2)]) << i;
  EXPECT_NE(labels[shuffle(0)], labels[shuffle(1)]);
  EXPECT_FALSE(find_components(grid.momentum(0, 0, shuffle)));
}

TEST(Blocks, ARenumberingMovesVectorsAndMatricesAlike) {
  const Table table = random_table(9, 9, 5, 0.6);
  const Values values = random_values(9, 6);
  const Layout layout = awkward_layout(world(), 9);
  std::vector<Place> places;
  for (Index i = layout.begin(); i < layout.end(); ++i)
    places.push_back({i == 4 ? -1 : static_cast<int>(i % world().size()), values[i]});
  const Renumbering order = Renumbering::to_places(layout, places);
  ASSERT_EQ(order.to().size(), 8);

  const Values moved = gather(world(), order.forward(local_values(distributed(values))));
  const Values product = times(gather(order.matrix(sparse(table), order).get()), moved);
  Values back(layout.local_size());
  order.back(std::span(product).subspan(order.to().begin(), order.to().local_size()), back);
  Values without = values;
  without[4] = 0;
  Values expected = times(table, without);
  expected[4] = 0;
  EXPECT_THAT(gather(world(), back), Near(expected, 1e-12));
}

/// Solves for a planted solution, and returns the summary.
Summary solve_nest(std::array<Mat, 4> blocks, const BlockHints& hints = {}) {
  Matrix K;
  check(MatCreateNest(world().handle(), 2, nullptr, 2, nullptr, blocks.data(), K.put()));
  const Layout layout = row_layout(K);
  const Values planted = random_values(layout.size(), 1);
  const Vector z =
      to_petsc(layout, std::span(planted).subspan(layout.begin(), layout.local_size()));
  const Vector rhs = to_petsc(layout, Values(layout.local_size()));
  check(MatMult(K, z, rhs));
  const Result result =
      solve(make_problem(Kkt{.K = K, .rhs = rhs, .hints = hints}), {.stop = {1e-9}});
  EXPECT_EQ(result.summary.status, Status::Converged);
  EXPECT_THAT(gather(result.x.get()), Near(planted, 1e-5));
  return result.summary;
}

TEST(Blocks, ANestKeepsItsBlocksUnderEitherSignConvention) {
  const Grid grid(32);
  const Matrix B = grid.gradient();
  for (const double sign : {1, -1}) {
    const Matrix C =
        diagonal_matrix(grid.pressures(), Values(grid.pressures().local_size(), -0.01 * sign));
    const Summary summary =
        solve_nest({grid.momentum(1, 0.1, std::identity()), B, scaled(transposed(B), sign), C});
    EXPECT_LE(summary.iterations, 50);
    EXPECT_THAT(summary.petsc_options, HasSubstr("-saddle_pc_schur_approximation diagonal"));
  }
  EXPECT_FALSE(has_petsc_option("saddle_", "-pc_type"))
      << "the defaults must not outlive the set-up";
}

TEST(Blocks, HintsAreHeededOnATinySystem) {
  const Grid grid(4);
  const Matrix A = grid.momentum(1, 0, std::identity());
  const Matrix B = grid.gradient();
  const Matrix mass =
      diagonal_matrix(Layout::even(world(), 16), Values(Layout::even(world(), 16).local_size(), 1));
  Values first(32, 0);
  for (std::size_t i = 0; i < first.size(); i += 2) first[i] = 1;
  const Vector along = distributed(first);
  const Vector both = distributed(Values(32, 1));
  const Summary summary = solve_nest({A, B, transposed(B), nullptr}, {mass, {along, both}, 2});
  EXPECT_THAT(summary.petsc_options, HasSubstr("approximation given"));
  EXPECT_THAT(summary.petsc_options, HasSubstr("fieldsplit_x_pc_type gamg"));
}

}  // namespace
}  // namespace saddle::test
