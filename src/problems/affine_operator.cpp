#include "problems/affine_operator.hpp"

#include <cmath>

#include "linalg/lanczos.hpp"
#include "linalg/local_matrix.hpp"
#include "linalg/simd.hpp"
#include "linalg/vectors.hpp"
#include "parallel/profile.hpp"
#include "problems/sampled_rows.hpp"

namespace saddle {
namespace {

Space space_of(const AffineForm& form) {
  Space space{row_layout(form.matrix), column_layout(form.matrix)};
  if (form.row_player == Player::Y) std::swap(space.x, space.y);
  return space;
}

SADDLE_SIMD_CLONES void add_terms(std::span<double> sums, double factor, const double* offset,
                                  const double* z, double multiple) {
  stream(
      sums.size(), [=](std::size_t k) { sums[k] = factor * sums[k] + offset[k] + multiple * z[k]; },
      offset, z);
}

SADDLE_SIMD_CLONES void add_terms(std::span<double> sums, double factor, const double* offset,
                                  const double* z, const double* diagonal) {
  stream(
      sums.size(),
      [=](std::size_t k) { sums[k] = factor * sums[k] + offset[k] + diagonal[k] * z[k]; }, offset,
      z, diagonal);
}

// A shell shows no entries, so only its size tells it from another.
void add_entries(Checksum& checksum, Mat matrix) {
  checksum.begin("matrix");
  if (storage_of(matrix) == Storage::Other) return;
  const Layout rows = row_layout(matrix);
  for_each_nonzero(matrix, [&](std::size_t i, Index j, double value) {
    checksum.add(rows.global(i), j, value);
  });
}

}  // namespace

AffineOperator::AffineOperator(AffineForm form)
    : Operator(space_of(form), form.proxes),
      form_(std::move(form)),
      is_tuned_(storage_of(form_.matrix) != Storage::Sparse),
      kernel_(is_tuned_ ? make_kernel(form_.matrix) : std::make_unique<Kernel>(form_.matrix)),
      entries_(stored_entries(form_.matrix)),
      work_(storage_of(form_.matrix) == Storage::Dense ? entries_ / 4 : entries_) {
  for (const Player player : players) {
    form_.offset[player].resize(space()[player].local_size(), 0);
    work_ += 3 * static_cast<double>(space()[player].size());
    if (Mat matrix = form_.curvature[player].matrix()) {
      entries_ += stored_entries(matrix);
      work_ += stored_entries(matrix);
      curved_offset_[player].resize(space()[player].local_size());
    }
  }
}

void AffineOperator::describe(Checksum& checksum) const {
  Operator::describe(checksum);
  checksum.add("factor", form_.factor);
  checksum.add("rows", sign_of(form_.row_player));
  add_entries(checksum, form_.matrix);
  for (const Player player : players) {
    const Curvature& curvature = form_.curvature[player];
    checksum.add("offset", space()[player], form_.offset[player]);
    checksum.add("multiple", curvature.multiple());
    checksum.add("diagonal", space()[player], curvature.diagonal());
    if (curvature.matrix() != nullptr) add_entries(checksum, curvature.matrix());
  }
}

std::unique_ptr<Operator> AffineOperator::sampled(const Sampling& sampling) {
  const Player rows = form_.row_player;
  const double factor = sign_of(rows) * form_.factor;
  const auto own_gradient = [this, rows, factor](std::size_t i, double product, double u) {
    return factor * product + form_.offset[rows][i] + form_.curvature[rows][i] * u;
  };
  const auto row_weight = [factor](std::size_t, double, double u) { return -factor * u; };
  return sample_rows(*this, *this, {form_.curvature[opponent(rows)], own_gradient, row_weight},
                     sampling);
}

void AffineOperator::tune() {
  for (const Player player : players) form_.curvature[player].tune();
  if (std::exchange(is_tuned_, true)) return;
  kernel_.reset();
  kernel_ = make_kernel(form_.matrix);
}

void AffineOperator::prepare(Player player, std::span<const double> own) {
  if (form_.curvature[player].matrix() == nullptr) return;
  form_.curvature[player].multiply(own, curved_offset_[player]);
  add_scaled(curved_offset_[player], 1, form_.offset[player]);
}

// Turns sums of the stored matrix into entries of F, in place.
void AffineOperator::complete(Player player, std::span<const double> own, std::size_t first,
                              std::span<double> sums) const {
  const Curvature& curvature = form_.curvature[player];
  const double factor = sign_of(player) * form_.factor;
  const double* offset =
      (curvature.matrix() != nullptr ? curved_offset_ : form_.offset)[player].data() + first;
  const double* z = own.data() + first;
  if (curvature.diagonal().empty()) {
    add_terms(sums, factor, offset, z, curvature.multiple());
  } else {
    add_terms(sums, factor, offset, z, curvature.diagonal().data() + first);
  }
}

std::span<double> AffineOperator::held(Player player) {
  held_[player].resize(space()[player].local_size());
  return held_[player];
}

void AffineOperator::deliver(Player player, const Point& z, std::size_t first,
                             std::span<double> sums, Visitor visit) {
  if (is_separable(player)) {
    complete(player, z.of(player), first, sums);
    visit({player, z.offset(player) + first, sums});
  } else {
    std::ranges::copy(sums, held(player).subspan(first).begin());
  }
}

void AffineOperator::deliver_held(Player player, const Point& z, Visitor visit) {
  complete(player, z.of(player), 0, held(player));
  visit({player, z.offset(player), held(player)});
}

void AffineOperator::sweep(const Point& z, Visitor visit) {
  const LoggedEvent event(Event::Pass);
  count_evaluation();
  const Player rows = form_.row_player;
  const Player columns = opponent(rows);
  for (const Player player : players) prepare(player, z.of(player));
  kernel_->both(
      z.of(rows), z.of(columns),
      [&](std::size_t first, std::span<double> sums) { deliver(rows, z, first, sums, visit); },
      [&](std::size_t first, std::span<double> sums) { deliver(columns, z, first, sums, visit); });
  for (const Player player : players) {
    if (!is_separable(player)) deliver_held(player, z, visit);
  }
}

void AffineOperator::sweep_in_turn(Player leader, const Point& z, Visitor visit) {
  const LoggedEvent event(Event::Pass);
  count_evaluation();
  const Player follower = opponent(leader);
  for (const Player player : players) prepare(player, z.of(player));
  if (leader == form_.row_player && is_separable(leader)) {
    kernel_->rows_first(
        z.of(follower),
        [&](std::size_t first, std::span<double> sums) { deliver(leader, z, first, sums, visit); },
        [&](std::size_t first, std::span<double> sums) {
          deliver(follower, z, first, sums, visit);
        });
    if (!is_separable(follower)) deliver_held(follower, z, visit);
    return;
  }
  multiply_stored(leader, z.of(follower), held(leader));
  deliver_held(leader, z, visit);
  multiply_stored(follower, held(leader), held(follower));
  deliver_held(follower, z, visit);
}

double AffineOperator::work_in_turn() const {
  const bool is_one_pass =
      is_separable(form_.row_player) && storage_of(form_.matrix) == Storage::Sparse;
  return is_one_pass ? work_ : 2 * work_;
}

void AffineOperator::multiply_stored(Player player, std::span<const double> v,
                                     std::span<double> out) {
  if (player == form_.row_player) {
    kernel_->multiply(v, out);
  } else {
    kernel_->multiply_transpose(v, out);
  }
}

void AffineOperator::couple(Player player, std::span<const double> v, std::span<double> out) {
  multiply_stored(player, v, out);
  if (form_.factor != 1) scale(out, form_.factor);
}

void AffineOperator::multiply_symmetric(std::span<const double> in, std::span<double> out) {
  const LoggedEvent event(Event::Pass);
  const std::size_t x_size = space().x.local_size();
  const PerPlayer<std::span<const double>> from{in.first(x_size), in.subspan(x_size)};
  const PerPlayer<std::span<double>> to{out.first(x_size), out.subspan(x_size)};
  for (const Player player : players) {
    if (form_.curvature[player].matrix())
      form_.curvature[player].multiply(from[player], to[player]);
  }
  const auto sink = [&](Player player) {
    return [&, player](std::size_t first, std::span<double> sums) {
      const Curvature& curvature = form_.curvature[player];
      const bool is_general = curvature.matrix() != nullptr;
      for (std::size_t k = 0, i = first; k < sums.size(); ++k, ++i) {
        const double curved = is_general ? to[player][i] : curvature[i] * from[player][i];
        to[player][i] = form_.factor * sums[k] + sign_of(player) * curved;
      }
    };
  };
  const Player rows = form_.row_player;
  kernel_->both(from[rows], from[opponent(rows)], sink(rows), sink(opponent(rows)));
}

const PerPlayer<double>& AffineOperator::convexity() {
  if (!convexity_) {
    convexity_ = {form_.curvature.x.least_eigenvalue(space().x),
                  form_.curvature.y.least_eigenvalue(space().y)};
    if (form_.is_convex) convexity_ = {std::max(convexity_->x, 0.0), std::max(convexity_->y, 0.0)};
  }
  return *convexity_;
}

// L = |J| = |K|. Lanczos runs on K^2, whose top eigenvalue covers both ends of K's spectrum.
const Spectrum& AffineOperator::spectrum() {
  if (spectrum_) return *spectrum_;
  Point between(space());
  fill_random(space().x, 0, between.x());
  fill_random(space().y, 1, between.y());
  std::vector<double> start(between.all().begin(), between.all().end());
  multiply_symmetric(start, between.all());
  // In units of the typical stretch, K^2 cannot overflow.
  const double stretch = norm(comm(), between.all());
  const double unit = stretch > 0 ? std::ldexp(1.0, std::ilogb(stretch)) : 1;
  const auto squared = [&](std::span<const double> in, std::span<double> out) {
    multiply_symmetric(in, between.all());
    scale(between.all(), 1 / unit);
    multiply_symmetric(between.all(), out);
    scale(out, 1 / unit);
  };
  const bool is_cheap = work_ < 1e6;
  const EigenvalueEstimate top = largest_eigenvalue(comm(), squared, std::move(start),
                                                    is_cheap ? 0 : 2e-2, is_cheap ? 150 : 40);
  spectrum_ = {.lipschitz = unit * std::sqrt(std::max(0.0, upper_bound(top))),
               .convexity = convexity()};
  return *spectrum_;
}

}  // namespace saddle
