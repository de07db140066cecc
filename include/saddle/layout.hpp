#pragma once

#include <string_view>

namespace saddle {

/// How the steps split a problem's matrix over the ranks. The vectors, the results and the
/// checkpoints are the same on all.
enum class MatrixLayout {
  Auto,  ///< The grid where it cuts a step's traffic, and otherwise rows.
  Rows,
  Grid,  ///< A block for each rank, which is a second copy. One rank, or a shell, keeps its rows.
};

/// The name that summary.json uses, such as "grid".
std::string_view to_string(MatrixLayout layout);

}  // namespace saddle
