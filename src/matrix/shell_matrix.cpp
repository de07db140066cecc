#include "matrix/shell_matrix.hpp"

namespace saddle {
namespace {

PetscErrorCode multiply_shell(Mat shell, Vec in, Vec out) {
  VectorMap* map = nullptr;
  const PetscErrorCode code = MatShellGetContext(shell, static_cast<void*>(&map));
  return code != 0 ? code : with_arrays(in, out, *map);
}

template <class Operation>
void set_operation(Mat shell, MatOperation which, Operation* operation) {
  // The function type that PETSc asks for differs between its releases.
  const auto cast_and_call = [&]<class Target>(PetscErrorCode (*set)(Mat, MatOperation, Target)) {
    check(set(shell, which, reinterpret_cast<Target>(reinterpret_cast<void (*)()>(operation))));
  };
  cast_and_call(MatShellSetOperation);
}

}  // namespace

Matrix shell_matrix(const Layout& layout, VectorMap& multiply, bool is_symmetric) {
  const auto local = static_cast<PetscInt>(layout.local_size());
  const auto global = static_cast<PetscInt>(layout.size());
  Matrix shell;
  check(
      MatCreateShell(layout.comm().handle(), local, local, global, global, &multiply, shell.put()));
  check(MatShellSetManageScalingShifts(shell));
  set_operation(shell, MATOP_MULT, multiply_shell);
  if (is_symmetric) set_operation(shell, MATOP_MULT_TRANSPOSE, multiply_shell);
  return shell;
}

}  // namespace saddle
