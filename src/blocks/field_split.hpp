#pragma once

#include <petscksp.h>

#include "blocks/petsc_options.hpp"
#include "blocks/recipes.hpp"
#include "matrix/shell_matrix.hpp"

namespace saddle {

/// Whether PETSc's options give a field a Krylov method, so that the preconditioner is not linear.
bool has_inner_iteration(const std::string& petsc_prefix);

/// PETSc's Schur-complement preconditioner for a BlockSystem. Its vectors hold a rank's part of the
/// first field, and then of the second. All calls are collective.
class FieldSplit {
 public:
  /// Adds its defaults to `options`, and sets all its parts up.
  FieldSplit(const BlockSystem& system, const BlockRecipe& recipe, const std::string& petsc_prefix,
             DefaultOptions& options);
  FieldSplit(const FieldSplit&) = delete;
  FieldSplit& operator=(const FieldSplit&) = delete;
  ~FieldSplit() = default;

  const Layout& layout() const { return layout_; }
  void multiply(std::span<const double> in, std::span<double> out) const;
  void precondition(std::span<const double> in, std::span<double> out) const;

 private:
  Matrix prepare_schur(const BlockSystem& system, const BlockRecipe& recipe,
                       DefaultOptions& options);

  Matrix nest_;
  Layout layout_;
  VectorView in_;
  VectorView out_;
  VectorMap inverse_schur_;
  Owned<PC, PCDestroy> preconditioner_;
};

}  // namespace saddle
