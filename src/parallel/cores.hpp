#pragma once

#include "parallel/comm.hpp"

namespace saddle {

/// Collective.
int ranks_on_this_node(const Comm& comm);

/// Collective. Whether some node has more ranks than processors that they may run on.
bool is_oversubscribed(const Comm& comm);

}  // namespace saddle
