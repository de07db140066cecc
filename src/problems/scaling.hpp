#pragma once

#include "problems/affine_operator.hpp"

namespace saddle {

/// Collective. A d for which each row of diag(d) K diag(d) has a largest entry near 1, whatever the
/// sets. It takes the units out of comparisons between entries.
Point unit_scales(const AffineOperator& op);

/// The same problem in the variables u = z / d, with d chosen so that first-order methods take long
/// steps. A player whose set cannot be rescaled, and a shell matrix, keep d = 1.
class Equilibrated {
 public:
  /// Collective.
  explicit Equilibrated(AffineOperator& original);

  AffineOperator& op() { return *op_; }

  /// Whether the scaling is known to bring the norm of the coupling to at most 1.
  bool has_unit_bound() const { return has_unit_bound_; }

  Point to_scaled(Point z) const;
  void to_original(const Point& u, Point& z) const;

 private:
  Point d_;
  bool has_unit_bound_ = false;
  std::unique_ptr<AffineOperator> scaled_;
  AffineOperator* op_;
};

}  // namespace saddle
