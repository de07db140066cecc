#pragma once

// Neural min-max problems, through LibTorch. Link Saddle::torch.

// Clang needs IValue complete before it meets the rest of Tensor's headers.
#include <ATen/core/ivalue.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <utility>

#include "saddle/solve.hpp"

namespace torch::nn {
class Module;
}

namespace saddle {

/// One rank's share of a batch: its items first..first+size-1. What it draws for an item follows
/// from the seed, the step and the stream, so it is the same on any rank count.
struct Batch {
  Sample sample = {};
  std::int64_t first = 0;
  std::int64_t size = 0;
  at::ScalarType dtype = at::kFloat;  ///< That of the parameters.

  /// A row for each item. Draws with different streams are independent.
  at::Tensor normal(std::int64_t columns, std::uint32_t stream = 0) const;
  at::Tensor uniform(std::int64_t columns, std::uint32_t stream = 0) const;
  /// One of 0..count-1 for each item, such as its row in a data set.
  at::Tensor indices(std::int64_t count, std::uint32_t stream = 0) const;
};

/// Each tensor is a mean over the items of a Batch, or holds the items' terms.
struct Loss {
  Loss(at::Tensor shared) : f(std::move(shared)) {}
  Loss(at::Tensor shared, at::Tensor of_x) : f(std::move(shared)), for_x(std::move(of_x)) {}

  at::Tensor f;      ///< x minimises it, and y maximises it.
  at::Tensor for_x;  ///< Optional: what x minimises instead, such as a non-saturating GAN loss.
};

/// Every rank holds the same two modules. Their parameters that require a gradient are x and y.
struct Networks {
  std::shared_ptr<::torch::nn::Module> x = {};
  std::shared_ptr<::torch::nn::Module> y = {};  ///< Null for plain minimisation.
  /// It must not communicate. Torch's own random numbers, such as dropout masks, repeat whenever
  /// the batch does.
  std::function<Loss(const Batch&)> loss = {};
  Set x_set = Free{};
  Set y_set = Free{};
  MPI_Comm comm = MPI_COMM_NULL;  ///< By default all ranks.
  /// A checkpoint with another label, or of parameters with other names or shapes, is refused.
  std::string label = {};
};

/// Collective. Trains the modules from rank 0's parameters, and leaves the answer in them on every
/// rank. They also hold the current point whenever an observer is called at a check.
///
/// The parameter `batch` is 64 unless given, and the method auto is extra-adam, or adam for one
/// module. Samples prove no convergence, so set a limit.
Result solve(const Networks& networks, Options options);

}  // namespace saddle
