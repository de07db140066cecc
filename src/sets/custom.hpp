#pragma once

#include "parallel/callback_guard.hpp"
#include "parallel/petsc.hpp"
#include "saddle/sets.hpp"
#include "sets/prox.hpp"

namespace saddle {

class CustomProx final : public Prox {
 public:
  CustomProx(CustomSet set, const Layout& layout)
      : set_(std::move(set)), view_(layout), guard_(layout.comm()) {}

  void apply(std::span<double> values, std::size_t /*first*/, double step) const override {
    guard_.run([&] { set_.prox(view_.of(values), step); });
  }

  bool is_bounded() const override { return set_.is_bounded; }
  void describe(Checksum& checksum, const Layout& /*layout*/) const override {
    checksum.add("custom", 1);
  }

 private:
  CustomSet set_;
  VectorView view_;
  CallbackGuard guard_;
};

}  // namespace saddle
