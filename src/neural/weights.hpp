#pragma once

#include <span>
#include <string>
#include <vector>

#include "parallel/layout.hpp"
#include "saddle/torch.hpp"

namespace saddle {

/// A module's trainable parameters, end to end, as a vector that is split evenly over the ranks.
/// They travel in single precision unless one of them is double.
class Weights {
 public:
  /// A null module has none.
  Weights(const Comm& comm, const ::torch::nn::Module* module);

  const Layout& layout() const { return layout_; }
  const std::vector<at::Tensor>& parameters() const { return parameters_; }
  at::ScalarType dtype() const { return flat_.scalar_type(); }
  /// Their names and shapes.
  const std::string& description() const { return description_; }

  /// Collective. This rank's part of rank 0's parameters.
  std::vector<double> from_root();

  /// Collective. Sets the parameters on every rank from all ranks' parts.
  void load(std::span<const double> own);

  /// Sets this rank's term of a sum, from a tensor for each parameter. Missing ones are zero.
  void stage(std::span<const at::Tensor> tensors);

  /// Collective. This rank's part of that sum.
  void reduce(std::span<double> own);

 private:
  MPI_Datatype mpi_type() const { return dtype() == at::kDouble ? MPI_DOUBLE : MPI_FLOAT; }
  at::Tensor own_part() const;

  std::string description_;
  std::vector<at::Tensor> parameters_;
  Layout layout_;
  Layout::MpiRanges ranges_;
  at::Tensor flat_;
  std::vector<at::Tensor> views_;  // of `flat_`, shaped like the parameters
};

}  // namespace saddle
