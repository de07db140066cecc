#include "finish/polyhedral.hpp"

#include "linalg/assemble.hpp"
#include "linalg/factorization.hpp"
#include "problems/saddle_matrix.hpp"
#include "sets/simplex.hpp"

namespace saddle {
namespace {

template <class Kind>
const Kind* set_of(const Operator& op, Player player) {
  return dynamic_cast<const Kind*>(op.prox_of(player));
}

bool holds_multipliers(const Comm& comm) { return comm.rank() == comm.size() - 1; }

std::vector<Polyhedral::Unknown> list_unknowns(const AffineOperator& op) {
  std::vector<Polyhedral::Unknown> unknowns;
  for (const Player player : players) {
    const auto* pieces = set_of<Piecewise>(op, player);
    const Piece common =
        set_of<SimplexProjection>(op, player) != nullptr ? Piece{.lower = 0} : Piece{};
    for (std::size_t i = 0; i < op.space()[player].local_size(); ++i) {
      unknowns.push_back({player, pieces != nullptr ? (*pieces)[i] : common,
                          sign_of(player) * op.form().offset[player][i],
                          op.form().curvature[player][i]});
    }
  }
  for (const Player player : players) {  // f gains  multiplier * (w'u - 1)
    if (set_of<SimplexProjection>(op, player) != nullptr && holds_multipliers(op.comm())) {
      unknowns.push_back({opponent(player), Piece{}, -1, 0});
    }
  }
  return unknowns;
}

}  // namespace

bool Polyhedral::applies(const AffineOperator& op) {
  for (const Player player : players) {
    if (op.prox_of(player) != nullptr && set_of<Piecewise>(op, player) == nullptr &&
        set_of<SimplexProjection>(op, player) == nullptr) {
      return false;
    }
  }
  return op.form().curvature.y.matrix() == nullptr && has_entries(op) &&
         Factorization::can_analyse(op.saddle_entries());
}

Polyhedral::Polyhedral(AffineOperator& op)
    : space(op.space()),
      is_bilinear(op.is_bilinear()),
      unknowns(list_unknowns(op)),
      layout(Layout::from_local_size(op.comm(), unknowns.size())) {
  const Point zero(op.space());
  Entries entries = saddle_entries(op, zero);
  Index multiplier = entries.rows;
  for (const Player player : players) {
    const auto* simplex = set_of<SimplexProjection>(op, player);
    if (simplex == nullptr) continue;
    for (std::size_t i = 0; i < simplex->weights().size(); ++i) {
      const Index row = layout.global(zero.offset(player) + i);
      entries.add(row, multiplier, simplex->weights()[i]);
      entries.add(multiplier, row, simplex->weights()[i]);
    }
    if (holds_multipliers(op.comm())) entries.store(multiplier, multiplier, 0);
    ++multiplier;
  }
  entries.rows = entries.columns = layout.size();
  matrix = assemble_sparse(std::move(entries), layout, layout);
}

Point Polyhedral::to_point(std::span<const double> values) const {
  Point z(space);
  std::ranges::copy(values.first(z.size()), z.all().begin());
  return z;
}

PerPlayer<double> Polyhedral::norms(std::span<const double> values) const {
  const Point z = to_point(values);
  return {norm(layout.comm(), z.x()), norm(layout.comm(), z.y())};
}

// On the support, the gradient plus multiplier * w vanishes. Since w'u = 1, that gives -u'gradient.
std::vector<double> Polyhedral::lift(AffineOperator& op, const Point& z) const {
  std::vector<double> values(z.all().begin(), z.all().end());
  Point gradient(op.space());
  op.evaluate(z, gradient);
  for (const Player player : players) {
    if (set_of<SimplexProjection>(op, player) == nullptr) continue;
    const double multiplier =
        -sign_of(player) * op.comm().sum(local_dot(z.of(player), gradient.of(player)));
    if (holds_multipliers(op.comm())) values.push_back(multiplier);
  }
  return values;
}

}  // namespace saddle
