#pragma once

#include <stdexcept>

namespace saddle {

/// A failure that every rank of the communicator throws alike, so it is safe to catch and go on.
/// Any other exception may have reached one rank only, and calls for MPI_Abort.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The data or the options are wrong. The message names the cause.
class InputError : public Error {
 public:
  using Error::Error;
};

}  // namespace saddle
