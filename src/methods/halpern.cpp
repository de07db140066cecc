#include "methods/halpern.hpp"

#include <cmath>

#include "linalg/simd.hpp"
#include "methods/pdhg_constants.hpp"

namespace saddle {
namespace {

constexpr double step_margin = 0.998;  // PDHG converges for steps below 1 / |B|

/// Turns T(z) into the point 2 T(z) - z that the other player answers, and moves z.
SADDLE_SIMD_CLONES void reflect_and_anchor(std::span<double> image, double* z, const double* anchor,
                                           double reflection, double weight) {
  const auto move = [=](std::size_t k) {
    const double stride = image[k] - z[k];
    z[k] = weight * (image[k] + reflection * stride) + (1 - weight) * anchor[k];
    image[k] += stride;
  };
  stream(image.size(), move, anchor);
}

Index review_interval(Index steps) { return RestartRule::interval * (steps < 1024 ? 1 : 4); }

}  // namespace

HalpernPdhg::HalpernPdhg(AffineOperator& op, Point start)
    : op_(op),
      leader_(op.coupling().leader()),  // which makes a step one pass over the matrix
      eta_(step_margin / coupling_norm(op)),
      explicit_curvature_{explicit_curvature(op, Player::X), explicit_curvature(op, Player::Y)},
      weight_(first_primal_weight(op, start)),
      z_(std::move(start)),
      anchor_(z_),
      image_(z_),
      shorter_(op.space().x.size() < op.space().y.size() ? Player::X : Player::Y),
      product_(z_.of(shorter_).size()) {}

// A linearised curvature H takes a margin of at least |H| from 1/step. The step is then an averaged
// map, and bears a reflection of 1 - |H| / (2 margin) (Condat).
void HalpernPdhg::set_steps() {
  const double omega = weight_.value();
  const PerPlayer<double> plain{omega / eta_, 1 / (omega * eta_)};
  reflection_ = 1;
  for (const Player player : players) {
    const double curvature = explicit_curvature_[player];
    const double margin =
        curvature > 0 ? std::max(curvature, std::sqrt(curvature * plain[player] / 4)) : 0;
    step_[player] = 1 / (plain[player] + margin);
    if (margin > 0) reflection_ = std::min(reflection_, 1 - curvature / (2 * margin));
  }
}

// Replaces F by T(z). A diagonal curvature is taken implicitly, which only shortens its steps.
void HalpernPdhg::descend(const Slice& slice) {
  const Curvature& curvature = op_.curvature(slice.player);
  const bool is_implicit = explicit_curvature_[slice.player] == 0;
  const double tau =
      step_[slice.player] / (is_implicit ? 1 + step_[slice.player] * curvature.multiple() : 1);
  double* out = slice.gradient.data() - slice.begin;
  if (is_implicit && !curvature.diagonal().empty()) {
    const double* diagonal = curvature.diagonal().data() - z_.offset(slice.player);
    slice.each(
        [&](std::size_t i, double f) { out[i] = z_[i] - tau * f / (1 + tau * diagonal[i]); });
  } else {
    slice.each([&](std::size_t i, double f) { out[i] = z_[i] - tau * f; });
  }
  op_.prox(slice, slice.gradient, tau);
}

void HalpernPdhg::step(bool keeps_image) {
  const auto k = static_cast<double>(steps_++ - epoch_.first_step());
  op_.sweep_in_turn(leader_, z_, [&](const Slice& slice) {
    descend(slice);
    if (keeps_image) {
      slice.store_in(image_);
      slice.each([&](std::size_t i, double image) { stride_[i] = image - z_[i]; });
    }
    reflect_and_anchor(slice.gradient, slice.of(z_).data(), slice.of(anchor_).data(), reflection_,
                       (k + 1) / (k + 2));
  });
}

Point HalpernPdhg::advance(Index steps) {
  stride_ = Point(op_.space());
  set_steps();
  for (const Index end = steps_ + steps; steps_ < end;) {
    const bool is_first = steps_ == epoch_.first_step();
    const bool is_reviewed = (steps_ + 1) % review_interval(steps_) == 0;
    step(is_first || is_reviewed || steps_ + 1 == end);
    if (is_first) epoch_.begin(steps_ - 1, fixed_point_error());
    if (is_reviewed) review();
  }
  return std::exchange(stride_, {});
}

// |T(z) - z| in the norm in which T is nonexpansive.
double HalpernPdhg::fixed_point_error() {
  op_.couple(shorter_, stride_.of(opponent(shorter_)), product_);
  double squares = -2 * sign_of(leader_) * local_dot(stride_.of(shorter_), product_);
  for (const Player player : players) {
    squares += local_dot(stride_.of(player), stride_.of(player)) / step_[player];
  }
  return std::sqrt(std::max(op_.comm().sum(squares), 0.0));
}

void HalpernPdhg::review() {
  if (!epoch_.is_due(steps_, fixed_point_error())) return;
  const auto [x_travel, y_travel, x_stride, y_stride] = op_.comm().sum(
      std::array{local_squared_distance(image_.x(), anchor_.x()),
                 local_squared_distance(image_.y(), anchor_.y()),
                 local_dot(stride_.x(), stride_.x()), local_dot(stride_.y(), stride_.y())});
  weight_.update({std::sqrt(x_travel), std::sqrt(y_travel)},
                 {std::sqrt(x_stride), std::sqrt(y_stride)});
  jump_to(image_);
  set_steps();
}

void HalpernPdhg::jump_to(const Point& z) {
  z_ = anchor_ = image_ = z;
  epoch_.begin(steps_, 0);
}

void HalpernPdhg::declare(State& state) {
  state.add("z", z_);
  state.add("anchor", anchor_);
  state.add("image", image_);
  state.add("steps", steps_);
  state.add("eta", eta_);
  epoch_.declare(state);
  weight_.declare(state);
}

}  // namespace saddle
