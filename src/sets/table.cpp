#include "sets/table.hpp"

#include "matrix/validate.hpp"
#include "parallel/fail.hpp"

namespace saddle {

// Each block's file defines its overload.
BlockPointer make_block(const Box& box, const SetPlace& place);
BlockPointer make_block(const L1& penalty, const SetPlace& place);
BlockPointer make_block(const Ball& ball, const SetPlace& place);
BlockPointer make_block(const Simplex& set, const SetPlace& place);
BlockPointer make_block(const TvBall& ball, const SetPlace& place);
BlockPointer make_block(const KlBall& ball, const SetPlace& place);
BlockPointer make_block(const CustomSet& set, const SetPlace& place);

namespace {

struct Spelling {
  std::string_view name;
  std::string_view size;  ///< Empty if it takes none.
  Set (*make)(double size);
};

constexpr Spelling spellings[] = {
    {"free", "", [](double) -> Set { return Free{}; }},
    {"nonneg", "", [](double) -> Set { return Box{.lower = 0.0}; }},
    {"ball", "R", [](double radius) -> Set { return Ball{radius}; }},
    {"simplex", "", [](double) -> Set { return Simplex{}; }},
    {"l1", "WEIGHT", [](double weight) -> Set { return L1{weight}; }},
    {"tv", "R", [](double radius) -> Set { return TvBall{radius}; }},
    {"kl", "R", [](double radius) -> Set { return KlBall{radius}; }},
};

BlockPointer make_block(const Free& /*set*/, const SetPlace& place) {
  return saddle::make_block(Box{}, place);
}

}  // namespace

double SetPlace::radius(double value) const {
  require_at_least(value, 0, fmt::format("the radius of {}", name));
  return value;
}

const Layout& SetPlace::nonempty() const {
  if (layout.size() == 0) reject("{} is empty: a simplex needs at least one entry", name);
  return layout;
}

BlockPointer make_any_block(const Set& set, const SetPlace& place) {
  return std::visit([&](const auto& kind) { return make_block(kind, place); }, set);
}

ProductSet make_set(const Set& set, const Layout& layout, std::string_view name) {
  return std::holds_alternative<Free>(set) ? ProductSet()
                                           : ProductSet(make_any_block(set, {layout, name}));
}

std::optional<Set> named_set(std::string_view name, std::optional<double> size) {
  for (const Spelling& spelling : spellings) {
    if (spelling.name == name && spelling.size.empty() == !size)
      return spelling.make(size.value_or(0));
  }
  return std::nullopt;
}

std::string set_spellings() {
  std::string list;
  for (const auto& [name, size, make] : spellings)
    list += fmt::format("{}{}{}, ", name, size.empty() ? "" : ":", size);
  return list + "or box:LO,HI";
}

}  // namespace saddle
