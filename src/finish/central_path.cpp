// With w = -F(u), a solution has w_i in the subdifferential of each unknown's Piece at u_i. Either
// way that pairs a bounded quantity t with a multiplier m = z_upper - z_lower:
//   a Piece with bounds:  t = u_i between them, and m = w_i;
//   a Piece with a kink:  t = w_i between its slopes, and m = u_i.
// Each finite bound has a slack s, and the path is s z = mu. Eliminating s and z from a Newton step
// leaves  dm = q + theta dt,  which only adds a diagonal to J.

#include "finish/central_path.hpp"

#include <cmath>

namespace saddle {
namespace {

struct Barrier {
  std::size_t unknown;
  double side;  ///< s = side * (t - bound): +1 for a lower bound and -1 for an upper one.
  double bound;
  Player unit;  ///< The player in whose units s is; z is in the opponent's.
  double s = 0;
  double z = 0;
  double ds = 0;
  double dz = 0;
  double target = 0;  ///< For s z after the step.
};

enum class Role { Bounded, Kinked, Fixed };

class CentralPath {
 public:
  CentralPath(const Polyhedral& problem, NewtonSystem& system, std::vector<double> start)
      : problem_(problem), system_(system), comm_(problem.layout.comm()), u_(std::move(start)) {
    for (auto* values : {&w_, &du_, &dw_, &theta_, &work_}) values->resize(u_.size());
    for (std::size_t i = 0; i < u_.size(); ++i) classify(i);
    pairs_ = std::max(1.0, comm_.sum(static_cast<double>(barriers_.size())));
    evaluate();
    step_inside();
  }

  /// Returns false if no further step is possible.
  bool step() {
    if (!factor()) return false;
    for (Barrier& barrier : barriers_) barrier.target = 0;
    if (!find_direction()) return (regularisation_ *= 100) < 1e-3;
    const double mu = mean_product({0, 0});
    const PerPlayer<double> reach = step_lengths(1);
    const double centring = mu > 0 ? std::pow(mean_product(reach) / mu, 3) : 0;
    // Far from the path the second-order term misleads, so it counts as far as the predictor got.
    const double trust = std::min(1.0, 3 * std::min(reach.x, reach.y));
    for (Barrier& barrier : barriers_) {
      barrier.target = std::min(centring, 1.0) * mu - trust * barrier.ds * barrier.dz;
    }
    find_direction();

    const PerPlayer<double> length = step_lengths(0.99);
    for (Barrier& barrier : barriers_) {
      barrier.s += length[barrier.unit] * barrier.ds;
      barrier.z += length[opponent(barrier.unit)] * barrier.dz;
    }
    for (std::size_t i = 0; i < u_.size(); ++i) u_[i] += du_[i] *= length[player(i)];
    evaluate();
    regularisation_ = std::max(regularisation_ / 10, least_regularisation);
    return std::isfinite(mu) && norm(comm_, u_) < infinity;
  }

  bool show(Judge judge) const { return judge(problem_.to_point(u_), problem_.to_point(du_)); }

 private:
  static constexpr double least_regularisation = 1e-10;

  Player player(std::size_t i) const { return problem_.unknowns[i].player; }
  double t(std::size_t i) const { return roles_[i] == Role::Kinked ? w_[i] : u_[i]; }
  double m(std::size_t i) const { return roles_[i] == Role::Kinked ? u_[i] : w_[i]; }
  double slack_error(const Barrier& b) const { return b.side * (t(b.unknown) - b.bound) - b.s; }
  double shift(std::size_t i) const {
    return regularisation_ * (player(i) == Player::X ? weight_ : 1 / weight_);
  }

  void classify(std::size_t i) {
    const Piece& piece = problem_.unknowns[i].piece;
    const bool is_kinked = piece.left < piece.right;
    const Interval range =
        is_kinked ? Interval{piece.left, piece.right} : Interval{piece.lower, piece.upper};
    if (range.least == range.most ||
        (is_kinked && range.least == -infinity && range.most == infinity)) {
      roles_.push_back(Role::Fixed);
      u_[i] = piece.prox(0, 1);
      return;
    }
    roles_.push_back(is_kinked ? Role::Kinked : Role::Bounded);
    const Player unit = is_kinked ? opponent(player(i)) : player(i);
    if (range.least > -infinity) barriers_.push_back({i, 1, range.least, unit});
    if (range.most < infinity) barriers_.push_back({i, -1, range.most, unit});
  }

  void evaluate() {
    system_.multiply(u_, w_);
    for (std::size_t i = 0; i < u_.size(); ++i) {
      w_[i] = -sign_of(player(i)) * (w_[i] + problem_.unknowns[i].linear);
      if (roles_[i] == Role::Bounded) w_[i] -= problem_.unknowns[i].piece.left;  // a plain slope
    }
  }

  // Every slack and multiplier gets a margin of the typical size of its player's quantities.
  void step_inside() {
    std::array<double, 2> squares{};
    for (std::size_t i = 0; i < u_.size(); ++i) {
      const std::size_t own = player(i) == Player::X ? 0 : 1;
      squares[own] += square(u_[i]);
      squares[1 - own] += square(w_[i]);
    }
    for (const Barrier& barrier : barriers_) {
      squares[barrier.unit == Player::X ? 0 : 1] += square(std::min(slack_error(barrier), 0.0));
    }
    squares = comm_.sum(squares);
    const auto typical = [&](double sum) {
      return sum > 0 ? std::sqrt(sum / static_cast<double>(problem_.layout.size())) : 1;
    };
    const PerPlayer<double> margin{typical(squares[0]), typical(squares[1])};
    weight_ = margin.y / margin.x;
    for (Barrier& barrier : barriers_) {
      barrier.s = std::max(slack_error(barrier), 0.0) + margin[barrier.unit];
      barrier.z =
          std::max(-barrier.side * m(barrier.unknown), 0.0) + margin[opponent(barrier.unit)];
      // A distant bound gets a small multiplier, so that its product does not dwarf the others.
      barrier.z = std::min(barrier.z, 1e3 * margin.x * margin.y / barrier.s);
    }
  }

  bool factor() {
    std::ranges::fill(theta_, 0);
    for (const Barrier& barrier : barriers_) theta_[barrier.unknown] += barrier.z / barrier.s;
    for (; regularisation_ < 1e-3; regularisation_ *= 100) {
      for (std::size_t i = 0; i < u_.size(); ++i) {
        du_[i] = roles_[i] == Role::Fixed ? 0 : 1;
        work_[i] = sign_of(player(i)) *
                   (shift(i) + (roles_[i] == Role::Kinked ? 1 / theta_[i] : theta_[i]));
      }
      if (system_.factor(du_, work_)) return true;
    }
    return false;
  }

  bool find_direction() {
    for (std::size_t i = 0; i < u_.size(); ++i) work_[i] = -m(i);  // q
    for (const Barrier& b : barriers_)
      work_[b.unknown] -= b.side * (b.target - b.z * slack_error(b)) / b.s;
    for (std::size_t i = 0; i < u_.size(); ++i) {
      work_[i] *= sign_of(player(i)) * (roles_[i] == Role::Kinked ? 1 / theta_[i] : -1);
      if (roles_[i] == Role::Fixed) work_[i] = 0;
    }
    const bool is_accurate = system_.solve(work_, du_, 1e-8);
    system_.multiply(du_, dw_);
    for (Barrier& b : barriers_) {
      const std::size_t i = b.unknown;
      const double dt =
          roles_[i] == Role::Kinked ? -sign_of(player(i)) * dw_[i] - shift(i) * du_[i] : du_[i];
      b.ds = b.side * dt + slack_error(b);
      b.dz = (b.target - b.z * b.ds) / b.s - b.z;
    }
    return is_accurate;
  }

  /// That fraction of the way to the boundary. Without curvature each player goes its own length.
  PerPlayer<double> step_lengths(double fraction) const {
    PerPlayer<double> inverse{fraction, fraction};
    for (const Barrier& b : barriers_) {
      inverse[b.unit] = std::max(inverse[b.unit], -b.ds / b.s);
      inverse[opponent(b.unit)] = std::max(inverse[opponent(b.unit)], -b.dz / b.z);
    }
    auto [x, y] = comm_.max(std::array{inverse.x, inverse.y});
    if (!problem_.is_bilinear) x = y = std::max(x, y);
    return {fraction / x, fraction / y};
  }

  double mean_product(PerPlayer<double> length) const {
    double sum = 0;
    for (const Barrier& b : barriers_) {
      sum += (b.s + length[b.unit] * b.ds) * (b.z + length[opponent(b.unit)] * b.dz);
    }
    return comm_.sum(sum) / pairs_;
  }

  const Polyhedral& problem_;
  NewtonSystem& system_;
  Comm comm_;
  std::vector<double> u_;
  std::vector<double> w_;
  std::vector<double> du_;
  std::vector<double> dw_;
  std::vector<double> theta_;
  std::vector<double> work_;
  std::vector<Role> roles_;
  std::vector<Barrier> barriers_;
  double pairs_ = 1;
  double weight_ = 1;
  // A proximal term, which keeps the matrix quasi-definite and does not move the solution.
  double regularisation_ = 1e-8;
};

}  // namespace

void follow_central_path(const Polyhedral& problem, NewtonSystem& system, std::vector<double> start,
                         Judge judge, Allowance& allowance) {
  CentralPath path(problem, system, std::move(start));
  while (allowance.take_step() && path.step() && path.show(judge)) {
  }
}

}  // namespace saddle
