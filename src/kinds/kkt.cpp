// The symmetric system K z = r as a quadratic problem. Reordered so that x is the positive block,
// K = [A B; B' -C], and |F(z)| = |Kz - r|. Each rank keeps its rows, and only renumbers them.

#include <algorithm>

#include "kinds/problem.hpp"
#include "kinds/quadratic.hpp"
#include "linalg/vectors.hpp"
#include "matrix/assemble.hpp"
#include "matrix/ghosts.hpp"
#include "matrix/local_matrix.hpp"
#include "matrix/validate.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

std::vector<Player> assign_rows(const Kkt& kkt, const Layout& layout) {
  std::vector<double> diagonal(layout.local_size(), 0);
  for_each_nonzero(kkt.K, [&](std::size_t i, Index j, double value) {
    if (layout.global(i) == j) diagonal[i] = value;
  });
  std::vector<Player> owners(diagonal.size());
  const auto [least, most] = range_of(layout.comm(), diagonal);
  if (!kkt.split && (least < 0 || most > 0)) {
    const Player of_zeros = most > 0 ? Player::Y : Player::X;
    for (std::size_t i = 0; i < owners.size(); ++i) {
      owners[i] = diagonal[i] == 0 ? of_zeros : (diagonal[i] > 0 ? Player::X : Player::Y);
    }
    return owners;
  }
  const Index split = kkt.split.value_or(layout.size() / 2);
  if (split < 0 || split > layout.size()) {
    reject("the split is {}, but K has {} rows", split, layout.size());
  }
  double leading_excess = 0;
  for (std::size_t i = 0; i < owners.size(); ++i) {
    leading_excess += layout.global(i) < split ? diagonal[i] : -diagonal[i];
  }
  const Player leading = layout.comm().sum(leading_excess) >= 0 ? Player::X : Player::Y;
  for (std::size_t i = 0; i < owners.size(); ++i) {
    owners[i] = layout.global(i) < split ? leading : opponent(leading);
  }
  return owners;
}

AffineForm split_blocks(Mat K, std::span<const double> rhs, const std::vector<Player>& owners) {
  const Layout layout = row_layout(K);
  const Comm& comm = layout.comm();
  const std::size_t x_rows = std::ranges::count(owners, Player::X);
  const Space space{Layout::from_local_size(comm, x_rows),
                    Layout::from_local_size(comm, owners.size() - x_rows)};

  // A row's code is its index in x, or -1 minus its index in y.
  PerPlayer<std::vector<double>> offsets;
  std::vector<double> codes(owners.size());
  for (std::size_t i = 0; i < owners.size(); ++i) {
    std::vector<double>& offset = offsets[owners[i]];
    const auto index = static_cast<double>(space[owners[i]].global(offset.size()));
    codes[i] = owners[i] == Player::X ? index : -1 - index;
    offset.push_back(-sign_of(owners[i]) * rhs[i]);
  }

  Entries A{comm, space.x.size(), space.x.size()};
  Entries B{comm, space.x.size(), space.y.size()};
  Entries C{comm, space.y.size(), space.y.size()};
  for_each_nonzero_with(K, codes, [&](std::size_t i, double value, double code) {
    const auto row = static_cast<Index>(codes[i]);
    const auto column = static_cast<Index>(code);
    if (row >= 0 && column >= 0) A.add(row, column, value);
    if (row >= 0 && column < 0) B.add(row, -1 - column, value);
    if (row < 0 && column < 0) C.add(-1 - row, -1 - column, -value);
  });
  return {.coupling = Coupling(assemble(std::move(B), space.x, space.y)),
          .curvature = {Curvature(assemble(std::move(A), space.x, space.x).get()),
                        Curvature(assemble(std::move(C), space.y, space.y).get())},
          .offset = std::move(offsets)};
}

class KktModel final : public QuadraticModel {
 public:
  KktModel(Mat K, std::span<const double> rhs, std::vector<Player> owners)
      : QuadraticModel("kkt", split_blocks(K, rhs, owners)),
        owners_(std::move(owners)),
        user_space_{row_layout(K), Layout::even(comm_of(K), 0)} {}

 private:
  UserVariables make_user_variables() override {
    return {user_space_, [this](const Point& z) { return interleaved(z); },
            [this](const Point& user) { return separated(user); }};
  }

  Point interleaved(const Point& z) const {
    Point user(user_space_);
    PerPlayer<std::size_t> next{z.offset(Player::X), z.offset(Player::Y)};
    for (std::size_t i = 0; i < owners_.size(); ++i) user[i] = z[next[owners_[i]]++];
    return user;
  }

  Point separated(const Point& user) {
    Point z(op().space());
    PerPlayer<std::size_t> next{z.offset(Player::X), z.offset(Player::Y)};
    for (std::size_t i = 0; i < owners_.size(); ++i) z[next[owners_[i]]++] = user[i];
    return z;
  }

  std::vector<Player> owners_;
  Space user_space_;
};

}  // namespace

Problem make_problem(const Kkt& data) {
  Kkt own = data;
  return take_in({&own.K}, [&] {
    require_matrix(own.K, "K");
    if (storage_of(own.K) == Storage::Other)
      reject("kkt needs the entries of K: a shell will not do");
    const Layout layout = row_layout(own.K);
    require_symmetric_matrix(own.K, layout, "K");
    const std::vector<double> rhs = checked_values(own.rhs, layout, "the right-hand side");
    return std::make_shared<KktModel>(own.K, rhs, assign_rows(own, layout));
  });
}

}  // namespace saddle
