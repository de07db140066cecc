#pragma once

#include <vector>

#include "parallel/petsc.hpp"

namespace saddle {

/// The sparse matrix [A upper; lower C]. A belongs to the *first* field, and has a positive
/// diagonal. The Schur complement  S = C - lower A^-1 upper  belongs to the *second*.
struct Blocks {
  Matrix A;
  Matrix upper;
  Matrix lower;
  Matrix C;
};

/// Something for each field.
template <class T>
struct PerField {
  T first;
  T second;
};

}  // namespace saddle
