#include "neural/weights.hpp"

#include <torch/nn/module.h>
#include <torch/utils.h>

#include <algorithm>
#include <limits>

#include "parallel/fail.hpp"
#include "parallel/profile.hpp"

namespace saddle {
namespace {

std::vector<at::Tensor> list_trainable(const ::torch::nn::Module* module,
                                       std::string& description) {
  std::vector<at::Tensor> trainable;
  if (module == nullptr) return trainable;
  for (const auto& named : module->named_parameters()) {
    const at::Tensor& parameter = named.value();
    const auto is_tied = [&](const at::Tensor& earlier) { return earlier.is_same(parameter); };
    if (!parameter.requires_grad() || std::ranges::any_of(trainable, is_tied)) continue;
    trainable.push_back(parameter);
    description += named.key();
    for (const std::int64_t size : parameter.sizes()) description += fmt::format(" {}", size);
    description += ';';
  }
  return trainable;
}

Index count_entries(std::span<const at::Tensor> tensors) {
  Index count = 0;
  for (const at::Tensor& tensor : tensors) count += tensor.numel();
  return count;
}

at::Tensor as_tensor(std::span<const double> values) {
  return at::from_blob(const_cast<double*>(values.data()), {std::ssize(values)}, at::kDouble);
}

}  // namespace

Weights::Weights(const Comm& comm, const ::torch::nn::Module* module)
    : parameters_(list_trainable(module, description_)),
      layout_(Layout::even(comm, count_entries(parameters_))) {
  if (layout_.size() > std::numeric_limits<int>::max()) {
    reject("a module has {} parameters, and at most 2^31 - 1 can be sent", layout_.size());
  }
  ranges_ = layout_.mpi_ranges();
  const bool has_doubles = std::ranges::any_of(
      parameters_, [](const at::Tensor& tensor) { return tensor.scalar_type() == at::kDouble; });
  flat_ = at::empty({layout_.size()}, has_doubles ? at::kDouble : at::kFloat);
  Index first = 0;
  for (const at::Tensor& parameter : parameters_) {
    views_.push_back(flat_.narrow(0, first, parameter.numel()).view(parameter.sizes()));
    first += parameter.numel();
  }
}

at::Tensor Weights::own_part() const {
  return flat_.narrow(0, layout_.begin(), layout_.end() - layout_.begin());
}

std::vector<double> Weights::from_root() {
  stage(layout_.comm().is_root() ? parameters_ : std::vector<at::Tensor>());
  std::vector<double> own(layout_.local_size());
  reduce(own);
  return own;
}

void Weights::load(std::span<const double> own) {
  if (layout_.size() == 0) return;
  const ::torch::NoGradGuard untracked;
  own_part().copy_(as_tensor(own));
  if (layout_.comm().size() > 1) {
    const Communicating timer(static_cast<double>(flat_.nbytes() - own_part().nbytes()));
    MPI_Allgatherv(MPI_IN_PLACE, 0, mpi_type(), flat_.data_ptr(), ranges_.counts.data(),
                   ranges_.starts.data(), mpi_type(), layout_.comm().handle());
  }
  for (std::size_t k = 0; k < views_.size(); ++k) parameters_[k].copy_(views_[k]);
}

void Weights::stage(std::span<const at::Tensor> tensors) {
  const ::torch::NoGradGuard untracked;
  for (std::size_t k = 0; k < views_.size(); ++k) {
    if (k >= tensors.size() || !tensors[k].defined()) {
      views_[k].zero_();
    } else {
      views_[k].copy_(tensors[k].is_sparse() ? tensors[k].to_dense() : tensors[k]);
    }
  }
}

void Weights::reduce(std::span<double> own) {
  if (layout_.size() == 0) return;
  if (layout_.comm().size() > 1) {  // in place, each rank's part arrives at the front
    const Communicating timer(static_cast<double>(flat_.nbytes() - own_part().nbytes()));
    MPI_Reduce_scatter(MPI_IN_PLACE, flat_.data_ptr(), ranges_.counts.data(), mpi_type(), MPI_SUM,
                       layout_.comm().handle());
  }
  as_tensor(own).copy_(flat_.narrow(0, 0, std::ssize(own)));
}

}  // namespace saddle
