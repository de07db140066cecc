#include "methods/method.hpp"

namespace saddle {

Spectrum Setup::spectrum_of(Operator& which) const {
  Spectrum estimate = which.spectrum();
  parameters.record("L", estimate.lipschitz);
  parameters.record("mu", estimate.modulus());
  if (estimate.lipschitz == 0) estimate.lipschitz = 1;
  return estimate;
}

}  // namespace saddle
