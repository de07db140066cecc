// A set of the caller's own, which is known by its prox alone.

#include "parallel/callback_guard.hpp"
#include "parallel/fail.hpp"
#include "parallel/petsc.hpp"
#include "sets/table.hpp"

namespace saddle {
namespace {

class CustomBlock final : public Block {
 public:
  CustomBlock(CustomSet set, const Layout& layout)
      : Block(layout), set_(std::move(set)), view_(layout), guard_(layout.comm()) {}

  void prox(std::span<double> values, std::size_t /*first*/, double step) const override {
    guard_.run([&] { set_.prox(view_.of(values), step); });
  }

  bool is_bounded() const override { return set_.is_bounded; }
  double support(std::span<const double> /*v*/) const override { return infinity; }
  void describe(Checksum& checksum) const override { checksum.add("custom", 1); }

 private:
  CustomSet set_;
  VectorView view_;
  CallbackGuard guard_;
};

}  // namespace

BlockPointer make_block(const CustomSet& set, const SetPlace& place) {
  if (!set.prox) reject("{} has no prox callback", place.name);
  return std::make_shared<CustomBlock>(set, place.layout);
}

}  // namespace saddle
