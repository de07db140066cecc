#pragma once

#include "operators/operator.hpp"
#include "parallel/callback_guard.hpp"
#include "parallel/shaped_vector.hpp"
#include "saddle/callbacks.hpp"

namespace saddle {

/// A Function's callbacks, fed with Points. All calls are collective.
class Callbacks {
 public:
  explicit Callbacks(Function function);

  const Function& function() const { return function_; }
  const Space& space() const { return space_; }

  /// F(z), from the exact gradient if `sample` is null.
  void evaluate(const Point& z, const Sample* sample, Point& image) const;
  double value(const Point& z) const;

 private:
  Function function_;
  PerPlayer<Vector> shapes_;
  Space space_;
  PerPlayer<ShapedVector> in_;
  PerPlayer<ShapedVector> out_;
  CallbackGuard guard_;
};

class CallbackOperator final : public Operator {
 public:
  /// Without `sampling`, it is as exact as the callbacks allow.
  CallbackOperator(std::shared_ptr<const Callbacks> callbacks, Sets sets,
                   std::optional<Sampling> sampling = {});

  void sweep(const Point& z, Visitor visit) override;
  void sweep_in_turn(Player leader, const Point& z, Visitor visit) override;
  void draw(Index step, Index occasion) override;
  std::unique_ptr<Operator> sampled(const Sampling& sampling) override;
  const Spectrum& spectrum() override;
  double work() const override {
    return 20 * static_cast<double>(space().x.size() + space().y.size());
  }
  void describe(Checksum& checksum) const override;

  /// Where L is estimated.
  void set_centre(const Point& start);

 private:
  void evaluate_at(const Point& z);
  double estimate_lipschitz();

  std::shared_ptr<const Callbacks> callbacks_;
  std::optional<Sampling> sampling_;
  std::optional<Sample> sample_;
  Point centre_;
  Point image_;
  std::optional<Spectrum> spectrum_;
};

}  // namespace saddle
