#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "parallel/petsc.hpp"

namespace saddle {

/// The ranks as a grid, whose rows are runs of consecutive ranks. Their widths may differ by one,
/// so any rank count fills it. A grid row holds the matrix rows that its ranks own, and splits them
/// by columns: each column has a *position* in [0, 1) along every grid row.
class Grid {
 public:
  Grid(int ranks, int height) : ranks_(ranks), height_(height) {}

  int row_of(int rank) const { return static_cast<int>(((rank + 1) * height_ - 1) / ranks_); }
  int first_in(int row) const { return static_cast<int>(row * ranks_ / height_); }
  int width_of(int row) const { return first_in(row + 1) - first_in(row); }

  int holder(int row, double position) const {
    const int width = width_of(row);
    return first_in(row) + std::min(static_cast<int>(position * width), width - 1);
  }

 private:
  Index ranks_;
  Index height_;
};

struct GridPlan {
  Grid grid;
  std::vector<double> positions;  ///< Of this rank's columns.
};

/// Collective. For a sparse or dense matrix on several ranks. Unless it `is_required`, nothing if a
/// step would not gain by it, as told from a count of its traffic.
std::optional<GridPlan> plan_grid(Mat matrix, bool is_required);

}  // namespace saddle
