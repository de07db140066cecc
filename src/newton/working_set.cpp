#include "newton/working_set.hpp"

#include <cmath>

#include "matrix/assemble.hpp"
#include "matrix/local_matrix.hpp"

namespace saddle {
namespace {

// Each column draws its best row from each of this many pseudo-random groups. That is nearly its
// best few, for one pass.
constexpr std::size_t groups = 8;

std::uint64_t scramble(Index row) { return static_cast<std::uint64_t>(row) * 0x9E3779B97F4A7C15U; }

/// The bound or kink nearest to a value; infinite if there is none.
double nearest_rest(const Piece& piece, double value) {
  const double bound = value - piece.lower <= piece.upper - value ? piece.lower : piece.upper;
  return piece.left < piece.right && std::abs(value) < std::abs(value - bound) ? 0 : bound;
}

/// By how much F may change before the entry would leave `rest`: an LP's reduced cost.
double margin(const Piece& piece, double rest, double f) {
  const double upwards = rest == piece.upper ? infinity : f + (rest < 0 ? piece.left : piece.right);
  const double downwards =
      rest == piece.lower ? infinity : -f - (rest > 0 ? piece.right : piece.left);
  return std::min(upwards, downwards);
}

}  // namespace

bool WorkingSet::applies(const AffineOperator& op) {
  const Player rows = op.coupling().leader();
  const Index columns = op.space()[opponent(rows)].size();

  // A working set has some ten rows for each column, and a small problem is cheap as a whole.
  constexpr Index rows_a_column = 40;
  constexpr Index few_rows = 10'000;
  const auto has_pieces = [](const ProductSet& set) {
    return !set.is_free() && set.is_piecewise();
  };
  return op.is_bilinear() && op.coupling().is_sparse() && has_pieces(op.sets().x) &&
         has_pieces(op.sets().y) && op.space()[rows].size() > few_rows + rows_a_column * columns;
}

WorkingSet::WorkingSet(AffineOperator& op)
    : op_(op),
      rows_(op.coupling().leader()),
      set_(op.set(rows_)),
      is_member_(op.space()[rows_].local_size(), false),
      rests_(is_member_.size(), 0) {}

// The higher the score, the more a row is wanted.
std::vector<double> WorkingSet::score_rows(const Point& z, double weight) {
  std::vector<double> scores(rests_.size());
  op_.couple(rows_, z.of(opponent(rows_)), scores);
  const std::span<const double> values = z.of(rows_);
  for (std::size_t i = 0; i < scores.size(); ++i) {
    const Piece piece = set_.piece(i);
    const double f = sign_of(rows_) * scores[i] + op_.offset(rows_)[i];
    rests_[i] = nearest_rest(piece, values[i]);
    if (std::isinf(rests_[i])) is_member_[i] = true;
    scores[i] = -margin(piece, rests_[i], f);
    scores[i] = is_member_[i] ? std::min(scores[i], 0.0)
                              : scores[i] + weight * std::abs(values[i] - rests_[i]);
    // Of many equal rows only one may win.
    const auto jitter =
        static_cast<double>(scramble(op_.space()[rows_].global(i)) >> 8U & 0xFFFFFFU);
    if (std::isfinite(scores[i])) scores[i] += (std::abs(scores[i]) * 1e-15 + 1e-100) * jitter;
  }
  return scores;
}

double WorkingSet::grow(const Point& z, double weight) {
  const Layout& rows = op_.space()[rows_];
  const Layout& columns = op_.space()[opponent(rows_)];
  const std::vector<double> scores = score_rows(z, weight);
  const SparseView matrix = op_.coupling().sparse_rows().stored;
  using Records = std::array<std::vector<double>, groups>;
  Records own;
  Records ghosts;
  own.fill(std::vector(columns.local_size(), -infinity));
  ghosts.fill(std::vector(matrix.ghost_columns.size(), -infinity));
  const auto each_contest = [&](std::size_t i, const auto& enter) {
    const std::size_t group = (scramble(rows.global(i)) >> 32U) * groups >> 32U;
    matrix.for_each_in_row(
        i, [&](PetscInt j, double) { enter(own[group][j]); },
        [&](PetscInt j, double) { enter(ghosts[group][j]); });
  };
  for (std::size_t i = 0; i < scores.size(); ++i) {
    each_contest(i, [&](double& record) { record = std::max(record, scores[i]); });
  }
  const GhostExchange exchange(columns, matrix.ghost_columns);
  for (std::size_t group = 0; group < groups; ++group) {
    exchange.give_back(ghosts[group], own[group], MPI_MAX);
    exchange.fetch(own[group], ghosts[group]);
  }

  members_.clear();
  for (std::size_t i = 0; i < scores.size(); ++i) {
    double lowest_record = infinity;  // and so it stays for an empty row
    each_contest(i, [&](double record) { lowest_record = std::min(lowest_record, record); });
    const bool wins = lowest_record < infinity ? scores[i] == lowest_record : scores[i] > 0;
    if (!is_member_[i] && !(wins && scores[i] > -infinity)) continue;
    is_member_[i] = true;
    members_.push_back(i);
    rests_[i] = 0;
  }
  return static_cast<double>(op_.comm().count(std::ssize(members_))) /
         static_cast<double>(rows.size());
}

AffineForm WorkingSet::restricted_form(const Point& z, double step) const {
  const Player columns = opponent(rows_);
  const Layout layout = Layout::from_local_size(op_.comm(), members_.size());
  const SparseRows matrix = op_.coupling().sparse_rows();
  Entries entries{op_.comm(), layout.size(), op_.space()[columns].size()};
  for (std::size_t k = 0; k < members_.size(); ++k) {
    matrix.for_each_in_row(members_[k],
                           [&](Index j, double value) { entries.add(layout.global(k), j, value); });
  }
  AffineForm form{
      .coupling = Coupling(assemble_sparse(std::move(entries), layout, op_.space()[columns]), rows_,
                           op_.coupling().factor()),
      .is_convex = true};
  for (const std::size_t i : members_) form.offset[rows_].push_back(op_.offset(rows_)[i]);
  form.sets[rows_] = ProductSet(
      std::make_shared<Piecewise>(layout, [&](std::size_t k) { return set_.piece(members_[k]); }));

  std::vector<double>& offset = form.offset[columns];
  offset.resize(op_.space()[columns].local_size());
  op_.couple(columns, rests_, offset);
  scale(offset, sign_of(columns));
  add_scaled(offset, 1, op_.offset(columns));
  add_scaled(offset, -1 / step, z.of(columns));
  form.curvature[columns] = Curvature(1 / step);
  form.sets[columns] = op_.set(columns);
  return form;
}

void WorkingSet::restrict(const Point& z, Point& part) const {
  for (std::size_t k = 0; k < members_.size(); ++k) part.of(rows_)[k] = z.of(rows_)[members_[k]];
  std::ranges::copy(z.of(opponent(rows_)), part.of(opponent(rows_)).begin());
}

void WorkingSet::extend(const Point& part, Point& z) const {
  std::ranges::copy(rests_, z.of(rows_).begin());
  for (std::size_t k = 0; k < members_.size(); ++k) z.of(rows_)[members_[k]] = part.of(rows_)[k];
  std::ranges::copy(part.of(opponent(rows_)), z.of(opponent(rows_)).begin());
}

}  // namespace saddle
