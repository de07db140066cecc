#pragma once

#include <optional>

#include "kkt/remainder.hpp"

namespace saddle {

/// What PETSc's engines share. They cannot be interrupted, and they get a unit diagonal.
class DistributedFactors : public RemainderFactors {
 public:
  bool factor(const Values& values) final;
  void solve(std::span<const double> right_side, std::span<double> solution) final;

 protected:
  explicit DistributedFactors(const Remainder& remainder) : remainder_(remainder) {}

  /// Forms  entries + M^T diag(weights) M,  and returns its diagonal on the kept unknowns.
  virtual std::vector<double> form(std::span<const double> weights) = 0;
  /// Scales that from both sides, adds the diagonal, and factors.
  virtual bool factor_scaled(std::span<const double> scales, std::span<const double> diagonal) = 0;
  virtual void solve_scaled(std::span<const double> right_side, std::span<double> solution) = 0;

  const Remainder& remainder_;

 private:
  std::vector<double> scales_;
  std::vector<double> scaled_;
  std::optional<double> seconds_;  // of the last factoring
};

}  // namespace saddle
