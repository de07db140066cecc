#pragma once

#include <cstddef>

namespace saddle::cli {

/// The columns of the terminal on which standard output ends up, or 0 if it goes anywhere else.
std::size_t terminal_width();

}  // namespace saddle::cli
