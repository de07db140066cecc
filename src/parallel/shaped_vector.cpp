#include "parallel/shaped_vector.hpp"

#include <algorithm>

namespace saddle {

ShapedVector::ShapedVector(Vec shape) {
  check(VecDuplicate(shape, vector_.put()));
  Vec local = nullptr;
  check(VecGhostGetLocalForm(vector_, &local));
  has_ghosts_ = local != nullptr && local != vector_;
  check(VecGhostRestoreLocalForm(vector_, &local));
}

ShapedVector::Use::Use(const ShapedVector& shaped, std::span<const double> values)
    : vector_(shaped.vector_) {
  if (!shaped.has_ghosts_) {
    loan_.emplace(vector_, values.data());
    return;
  }
  Vec local = nullptr;
  check(VecGhostGetLocalForm(vector_, &local));
  check(VecZeroEntries(local));
  check(VecGhostRestoreLocalForm(vector_, &local));
  set_local_values(vector_, values);
}

void ShapedVector::Use::read_back(std::span<double> values) const {
  if (!loan_) std::ranges::copy(Local<const double>(vector_), values.begin());
}

}  // namespace saddle
