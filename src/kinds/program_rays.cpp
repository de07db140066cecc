// Proofs that a program has no solution.
//   Infeasible: multipliers y whose dual objective, without c, is positive (Farkas).
//   Unbounded:  a direction x that no bound blocks, with Qx = 0 and c'x < 0.
// Rounding leaves some violation. A ray counts only if each entry's is tiny against the terms that
// the entry sums, so that the ray is exact for a matrix which differs from A by that relative
// amount; and if its gain stands clear both of that and of the rounding of all the terms behind it.

#include "kinds/program_rays.hpp"

#include <cmath>

namespace saddle {
namespace {

// Of the gain's terms. Less could come from data that agree but for their twelfth digit.
constexpr double least_relative_gain = 1e-11;
// How many times the relative gain must exceed the worst violation.
constexpr double clearance = 1e3;
// A direction with larger violations, equilibrated, is not worth a close look.
constexpr double rough_slack = 1e-4;

/// The directions in which an entry can go on for ever.
Interval recession(Interval bounds) {
  return {bounds.least == -infinity ? -infinity : 0, bounds.most == infinity ? infinity : 0};
}

double finite_size(double bound) { return std::isfinite(bound) ? std::abs(bound) : 0; }

struct RayQuality {
  double gain = 0;
  double gain_terms = 0;
  double violation = 0;  ///< The worst entry's, against its size.

  double relative_gain() const { return relative(gain, gain_terms); }
  bool proves(double slack) const {
    return relative_gain() > least_relative_gain && violation <= slack &&
           clearance * violation <= relative_gain();
  }
};

/// A candidate in one player: y for infeasibility, x for unboundedness.
class Ray {
 public:
  Ray(ProgramModel& program, Conditions& conditions, Player player, const Point& direction)
      : program_(program),
        conditions_(conditions),
        comm_(program.op().comm()),
        player_(player),
        ray_(program.op().space()),
        image_(ray_) {
    for (std::size_t k = 0, i = ray_.offset(player); k < ray_.of(player).size(); ++k, ++i) {
      const Interval range = program.bounds(player, k);
      const bool is_blocked = player == Player::X
                                  ? distance_outside(direction[i], recession(range)) != 0
                                  : DualTerm(direction[i], range).violation != 0;
      ray_[i] = is_blocked ? 0 : direction[i];
      largest_ = std::max(largest_, std::abs(ray_[i]) / conditions.scales()[i]);
    }
    largest_ = comm_.max(largest_);
  }

  std::optional<Proof> prove(double slack) {
    if (!(largest_ > 0 && largest_ < infinity) || !is_promising()) return std::nullopt;
    // What is left of the iteration's transient would fail the test by entries, so try without it.
    for (const double noise : {0.0, 1e-15, 1e-13, 1e-11, 1e-9, 1e-7, 1e-5, 1e-3}) {
      if (!drop_below(noise) && noise > 0) continue;
      const RayQuality found = best_quality(slack);
      if (!found.proves(slack)) continue;
      // The promise is about the written ray, whose gain is 1.
      scale(ray_.all(), 1 / found.gain);
      largest_ /= found.gain;
      const RayQuality quality = best_quality(slack);
      if (!quality.proves(slack)) continue;
      return Proof{player_ == Player::X ? Status::Unbounded : Status::Infeasible,
                   std::move(ray_),
                   {.residual = quality.violation / quality.relative_gain(),
                    .details = {{"ray_entry_violation", quality.violation},
                                {"ray_relative_gain", quality.relative_gain()}}}};
    }
    return std::nullopt;
  }

 private:
  bool is_promising() {
    program_.op().multiply_symmetric(ray_.all(), image_.all());
    const Point& scales = conditions_.scales();
    const RayQuality rough =
        measure([&](std::size_t i) { return largest_ / scales[i]; }, rough_slack);
    return rough.gain > 0 && rough.violation <= rough_slack;
  }

  /// Returns whether that changed anything.
  bool drop_below(double share) {
    bool has_dropped = false;
    for (std::size_t i = 0; i < ray_.size(); ++i) {
      if (ray_[i] == 0 || std::abs(ray_[i]) >= share * largest_ * conditions_.scales()[i]) continue;
      ray_[i] = 0;
      has_dropped = true;
    }
    return comm_.any(has_dropped);
  }

  // A far bound turns the rounding of a reduced cost into a loss, which a violation avoids.
  RayQuality best_quality(double slack) {
    program_.op().multiply_symmetric(ray_.all(), image_.all());  // (Qx - A'y, -Ax)
    const Point terms = conditions_.terms(ray_, ray_);
    const auto size_of = [&](std::size_t i) { return terms[i]; };
    const RayQuality priced = measure(size_of, -1);
    return priced.proves(slack) || player_ == Player::X ? priced : measure(size_of, slack);
  }

  /// A reduced cost of at most `negligible` times its size counts as a violation, and not by its
  /// bound.
  RayQuality measure(FunctionRef<double(std::size_t)> size_of, double negligible) const {
    RayQuality quality;
    const auto violate = [&](double amount, double size) {
      quality.violation = std::max(quality.violation, relative(std::abs(amount), size));
    };
    const auto gain = [&](double term, double size) {
      quality.gain += term;
      quality.gain_terms += size;
    };
    for (std::size_t j = 0; j < ray_.x().size(); ++j) {
      const Interval bounds = program_.bounds(Player::X, j);
      const double entry = image_[j];
      const double size = size_of(j);
      if (player_ == Player::X) {
        const double term = -program_.op().offset(Player::X)[j] * ray_[j];
        gain(term, std::abs(term));
        violate(entry, size);
      } else if (const DualTerm term(entry, bounds);
                 term.violation != 0 || std::abs(entry) <= negligible * size) {
        violate(entry, size);
      } else {
        const bool is_sign_sure = std::abs(entry) > sum_rounding * size;
        const double bound = is_sign_sure
                                 ? std::abs(entry > 0 ? bounds.least : bounds.most)
                                 : std::max(finite_size(bounds.least), finite_size(bounds.most));
        gain(term.value, size * bound);
      }
    }
    for (std::size_t i = 0; i < ray_.y().size(); ++i) {
      const Interval bounds = program_.bounds(Player::Y, i);
      const double term = DualTerm(ray_.y()[i], bounds).value;
      gain(term, std::abs(term));
      violate(distance_outside(-image_.y()[i], recession(bounds)),
              size_of(ray_.offset(Player::Y) + i));
    }
    const auto [total, terms] = comm_.sum(std::array{quality.gain, quality.gain_terms});
    return {total, terms, comm_.max(quality.violation)};
  }

  ProgramModel& program_;
  Conditions& conditions_;
  const Comm& comm_;
  Player player_;
  Point ray_;
  Point image_;
  double largest_ = 0;  // of the ray's equilibrated entries
};

}  // namespace

std::optional<Proof> prove_by_ray(ProgramModel& program, Conditions& conditions,
                                  const Point& direction, double slack) {
  conditions.scales();  // their first call needs room, which is better found before the rays'
  if (auto proof = Ray(program, conditions, Player::Y, direction).prove(slack)) return proof;
  return Ray(program, conditions, Player::X, direction).prove(slack);
}

}  // namespace saddle
