// The system K z = r as a quadratic problem. Reordered so that x is the positive block,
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

/// The leading block as the caller gave it: by a split, or as that of a nest.
struct GivenBlocks {
  std::optional<std::vector<bool>> is_leading;
  std::array<Mat, 2> diagonal = {};
};

std::vector<bool> rows_before(Index split, const Layout& layout) {
  if (split < 0 || split > layout.size()) {
    reject("the split is {}, but K has {} rows", split, layout.size());
  }
  std::vector<bool> is_before(layout.local_size());
  for (std::size_t i = 0; i < is_before.size(); ++i) is_before[i] = layout.global(i) < split;
  return is_before;
}

GivenBlocks given_blocks(const Kkt& kkt, const Layout& layout) {
  if (kkt.split) return {rows_before(*kkt.split, layout)};
  if (!has_type(kkt.K, MATNEST)) return {};
  PetscInt rows = 0;
  PetscInt columns = 0;
  Mat** blocks = nullptr;
  check(MatNestGetSubMats(kkt.K, &rows, &columns, &blocks));
  if (rows != 2 || columns != 2) return {};
  std::array<IS, 2> fields{};
  check(MatNestGetISs(kkt.K, fields.data(), nullptr));
  std::vector<bool> is_leading(layout.local_size());
  for (std::size_t i = 0; i < is_leading.size(); ++i) {
    PetscInt position = 0;
    check(ISLocate(fields[0], static_cast<PetscInt>(layout.global(i)), &position));
    is_leading[i] = position >= 0;
  }
  return {std::move(is_leading), {blocks[0][0], blocks[1][1]}};
}

struct Assignment {
  std::vector<Player> owners;
  PerPlayer<Mat> given_blocks = {nullptr, nullptr};
};

Assignment assign_rows(Mat K, const GivenBlocks& given) {
  const Layout layout = row_layout(K);
  const std::vector<double> diagonal = diagonal_of(K);
  std::vector<Player> owners(diagonal.size());
  const auto [least, most] = range_of(layout.comm(), diagonal);
  if (!given.is_leading && (least < 0 || most > 0)) {
    const Player of_zeros = most > 0 ? Player::Y : Player::X;
    for (std::size_t i = 0; i < owners.size(); ++i) {
      owners[i] = diagonal[i] == 0 ? of_zeros : (diagonal[i] > 0 ? Player::X : Player::Y);
    }
    return {std::move(owners)};
  }
  const std::vector<bool> is_leading =
      given.is_leading.value_or(rows_before(layout.size() / 2, layout));
  double leading_excess = 0;
  for (std::size_t i = 0; i < owners.size(); ++i)
    leading_excess += is_leading[i] ? diagonal[i] : -diagonal[i];
  const Player leading = layout.comm().sum(leading_excess) >= 0 ? Player::X : Player::Y;
  for (std::size_t i = 0; i < owners.size(); ++i)
    owners[i] = is_leading[i] ? leading : opponent(leading);
  Assignment assignment{std::move(owners)};
  assignment.given_blocks[leading] = given.diagonal[0];
  assignment.given_blocks[opponent(leading)] = given.diagonal[1];
  return assignment;
}

// One triangle of a symmetric matrix would be solved without complaint, as another problem.
void refuse_triangle(Mat K) {
  const Layout layout = row_layout(K);
  std::array<double, 2> counts{};
  for_each_nonzero(K, [&](std::size_t i, Index j, double) {
    if (j != layout.global(i)) ++counts[j < layout.global(i) ? 0 : 1];
  });
  const auto [below, above] = layout.comm().sum(counts);
  if (below == 0 || above == 0) require_symmetric(K, "K");
}

AffineForm split_blocks(Mat K, std::span<const double> rhs, const std::vector<Player>& owners,
                        bool is_symmetric) {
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
  Entries lower{comm, space.y.size(), space.x.size()};
  Entries C{comm, space.y.size(), space.y.size()};
  for_each_nonzero_with(K, codes, [&](std::size_t i, double value, double code) {
    const auto row = static_cast<Index>(codes[i]);
    const auto column = static_cast<Index>(code);
    if (row >= 0 && column >= 0) A.add(row, column, value);
    if (row >= 0 && column < 0) B.add(row, -1 - column, value);
    if (row < 0 && column >= 0 && !is_symmetric) lower.add(-1 - row, column, value);
    if (row < 0 && column < 0) C.add(-1 - row, -1 - column, -value);
  });
  Matrix upper = assemble(std::move(B), space.x, space.y);
  return {.coupling = is_symmetric ? Coupling(std::move(upper))
                                   : Coupling(std::move(upper),
                                              assemble(std::move(lower), space.y, space.x)),
          .curvature = {Curvature(assemble(std::move(A), space.x, space.x).get()),
                        Curvature(assemble(std::move(C), space.y, space.y).get())},
          .offset = std::move(offsets)};
}

class KktModel final : public QuadraticModel {
 public:
  KktModel(AffineForm form, const Layout& layout, std::vector<Player> owners)
      : QuadraticModel("kkt", std::move(form)),
        owners_(std::move(owners)),
        user_space_{layout, Layout::even(layout.comm(), 0)} {}

  void add_notice(std::string notice) { traits_.notices.push_back(std::move(notice)); }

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
    require_square_matrix(own.K, layout, "K");
    const std::optional<Index> odd_row = unsymmetric_row(own.K);
    if (odd_row) refuse_triangle(own.K);
    const std::vector<double> rhs = checked_values(own.rhs, layout, "the right-hand side");
    Assignment rows = assign_rows(own.K, given_blocks(data, layout));
    AffineForm form = split_blocks(own.K, rhs, rows.owners, !odd_row);
    form.hints =
        checked_hints(data.hints, form.coupling.space(), form.curvature, rows.given_blocks);
    auto model = std::make_shared<KktModel>(std::move(form), layout, std::move(rows.owners));
    if (odd_row) {
      model->add_notice(fmt::format(
          "K is not symmetric (row {0} differs from column {0}), and is solved as it stands",
          *odd_row + 1));
    }
    return model;
  });
}

}  // namespace saddle
