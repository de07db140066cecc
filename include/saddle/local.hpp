#pragma once

#include <petscvec.h>

#include <span>
#include <stdexcept>
#include <type_traits>

namespace saddle {

/// This rank's entries of a vector, as a span, for as long as it lives. Local<const double> reads
/// them, and Local<double> may write them.
template <class Number>
class Local : public std::span<Number> {
 public:
  explicit Local(Vec vector) : vector_(vector) {
    PetscInt count = 0;
    Number* array = nullptr;
    PetscErrorCode code = VecGetLocalSize(vector, &count);
    if constexpr (std::is_const_v<Number>) {
      if (code == 0) code = VecGetArrayRead(vector, &array);
    } else {
      if (code == 0) code = VecGetArray(vector, &array);
    }
    if (code != 0) throw std::runtime_error("PETSc cannot lend out the vector's entries");
    std::span<Number>::operator=({array, static_cast<std::size_t>(count)});
  }

  Local(const Local&) = delete;
  Local& operator=(const Local&) = delete;

  ~Local() {
    Number* array = this->data();
    if constexpr (std::is_const_v<Number>) {
      static_cast<void>(VecRestoreArrayRead(vector_, &array));
    } else {
      static_cast<void>(VecRestoreArray(vector_, &array));
    }
  }

 private:
  Vec vector_;
};

}  // namespace saddle
