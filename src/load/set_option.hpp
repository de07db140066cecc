#pragma once

#include "load/inputs.hpp"
#include "saddle/sets.hpp"

namespace saddle {

/// --x-set or --y-set.
class SetOption {
 public:
  SetOption(Arguments& arguments, const std::string& name);

  struct Loaded {
    Set set;
    std::array<Vector, 2> bounds = {};  ///< What a box from files points to.
  };

  /// Collective. `why` says where the layout's size comes from.
  Loaded load(const Layout& layout, const std::string& why) const;

 private:
  Set set_;
  std::array<Source, 2> bound_files_;
};

}  // namespace saddle
