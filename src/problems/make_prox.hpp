#pragma once

#include <string_view>

#include "parallel/layout.hpp"
#include "saddle/sets.hpp"
#include "sets/prox.hpp"

namespace saddle {

/// Collective. Null for a free player. Throws InputError, naming `name`, for an empty set.
std::shared_ptr<const Prox> make_prox(const Set& set, const Layout& layout, std::string_view name);

}  // namespace saddle
