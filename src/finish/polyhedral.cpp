#include "finish/polyhedral.hpp"

#include "linalg/local_matrix.hpp"
#include "problems/saddle_matrix.hpp"
#include "sets/simplex.hpp"

namespace saddle {
namespace {

template <class Kind>
const Kind* set_of(const Operator& op, Player player) {
  return dynamic_cast<const Kind*>(op.prox_of(player));
}

bool holds_multipliers(const Comm& comm) { return comm.rank() == comm.size() - 1; }

std::size_t point_size(const Operator& op) {
  return op.space().x.local_size() + op.space().y.local_size();
}

std::vector<Polyhedral::Sum> list_simplices(const Operator& op) {
  std::vector<Polyhedral::Sum> sums;
  for (const Player player : players) {
    if (const auto* simplex = set_of<SimplexProjection>(op, player))
      sums.push_back({player, simplex->weights()});
  }
  return sums;
}

std::vector<Polyhedral::Unknown> list_unknowns(const AffineOperator& op) {
  std::vector<Polyhedral::Unknown> unknowns;
  unknowns.reserve(point_size(op) + players.size());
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
  for (const Polyhedral::Sum& sum : list_simplices(op)) {
    if (holds_multipliers(op.comm())) unknowns.push_back({opponent(sum.player), Piece{}, -1, 0});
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
  // The steps hold some 300 bytes for each unknown.
  const auto unknowns = static_cast<double>(op.space().x.size() + op.space().y.size());
  return op.form().curvature.y.matrix() == nullptr && has_entries(op) &&
         (op.saddle_entries() <= 2e7 ||
          (storage_of(op.form().matrix) == Storage::Dense && op.saddle_entries() > 100 * unknowns));
}

Polyhedral::Polyhedral(AffineOperator& affine)
    : op(affine),
      simplices(list_simplices(affine)),
      unknowns(list_unknowns(affine)),
      layout(Layout::from_local_size(affine.comm(), unknowns.size())) {}

void Polyhedral::multiply(std::span<const double> in, std::span<double> out) const {
  op.multiply_symmetric(in.first(point_size(op)), out.first(point_size(op)));
  add_multipliers(in, out);
}

void Polyhedral::couple(Player player, std::span<const double> in, std::span<double> out) const {
  const Player other = opponent(player);
  op.couple(player, in.subspan(offset(other), op.space()[other].local_size()),
            out.subspan(offset(player), op.space()[player].local_size()));
  std::ranges::fill(out.subspan(offset(other), op.space()[other].local_size()), 0);
  add_multipliers(in, out);
}

void Polyhedral::add_multipliers(std::span<const double> in, std::span<double> out) const {
  const bool is_holder = holds_multipliers(op.comm());
  std::size_t at = point_size(op);
  for (const auto& [player, weights] : simplices) {
    const auto [multiplier, total] = op.comm().sum(std::array{
        is_holder ? in[at] : 0, local_dot(weights, in.subspan(offset(player), weights.size()))});
    add_scaled(out.subspan(offset(player), weights.size()), multiplier, weights);
    if (is_holder) out[at++] = total;
  }
}

Point Polyhedral::to_point(std::span<const double> values) const {
  Point z(op.space());
  std::ranges::copy(values.first(z.size()), z.all().begin());
  return z;
}

PerPlayer<double> Polyhedral::norms(std::span<const double> values) const {
  const Point z = to_point(values);
  return {norm(layout.comm(), z.x()), norm(layout.comm(), z.y())};
}

// On the support, the gradient plus multiplier * w vanishes. Since w'u = 1, that gives -u'gradient.
std::vector<double> Polyhedral::lift(const Point& z) const {
  std::vector<double> values(z.all().begin(), z.all().end());
  Point gradient(op.space());
  op.evaluate(z, gradient);
  for (const Sum& sum : simplices) {
    const double multiplier =
        -sign_of(sum.player) * op.comm().sum(local_dot(z.of(sum.player), gradient.of(sum.player)));
    if (holds_multipliers(op.comm())) values.push_back(multiplier);
  }
  return values;
}

}  // namespace saddle
