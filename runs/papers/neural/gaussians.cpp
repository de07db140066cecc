// A GAN for Gaussians of deviation 0.1 that lie evenly on a circle of radius 2:
//   f = E log D(real) + E log(1 - D(G(noise))).

#include <numbers>

#include "experiment.hpp"

namespace neural {
namespace {

nn::Sequential tanh_network(std::int64_t inputs, std::int64_t width, int hidden_layers,
                            std::int64_t outputs) {
  nn::Sequential layers;
  for (int k = 0; k < hidden_layers; ++k) {
    layers->push_back(nn::Linear(k == 0 ? inputs : width, width));
    layers->push_back(nn::Tanh());
  }
  layers->push_back(nn::Linear(width, outputs));
  return layers;
}

}  // namespace

Experiment gaussians(const Settings& settings) {
  const std::int64_t modes = settings.modes;
  const std::int64_t noise = modes <= 4 ? 16 : 256;  // the paper's two settings
  const int hidden_layers = modes <= 4 ? 2 : 3;
  nn::Sequential generator = tanh_network(noise, settings.width, hidden_layers, 2);
  nn::Sequential discriminator = tanh_network(2, settings.width, hidden_layers, 1);
  const Tensor angles = torch::arange(modes) * (2 * std::numbers::pi / static_cast<double>(modes));
  const Tensor centres = 2 * torch::stack({angles.cos(), angles.sin()}, 1);

  // The discriminator gives logits: log sigmoid(u) = -softplus(-u).
  const auto loss = [=](const saddle::Batch& batch) mutable {
    const Tensor real = centres.index_select(0, batch.indices(modes)) + 0.1 * batch.normal(2);
    const Tensor fake = generator->forward(torch::randn({batch.size, noise}));
    const auto logits = discriminator->forward(torch::cat({real, fake})).chunk(2);
    return -torch::softplus(-logits[0]) - torch::softplus(logits[1]);
  };
  const Tensor fixed_noise = fixed_batch(2000).normal(noise);
  return {.networks = {generator.ptr(), discriminator.ptr(), loss},
          .samples = [=]() mutable { return generator->forward(fixed_noise); }};
}

}  // namespace neural
