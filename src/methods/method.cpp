#include "methods/method.hpp"

namespace saddle {

Spectrum Setup::spectrum() const {
  Spectrum estimate = op.spectrum();
  parameters.record("L", estimate.lipschitz);
  parameters.record("mu", estimate.modulus());
  if (estimate.lipschitz == 0) estimate.lipschitz = 1;
  return estimate;
}

}  // namespace saddle
