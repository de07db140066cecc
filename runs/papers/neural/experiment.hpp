#pragma once

#include <torch/torch.h>

#include <filesystem>
#include <functional>
#include <map>
#include <saddle/torch.hpp>
#include <string>

namespace neural {

namespace nn = torch::nn;
using torch::Tensor;

struct Settings {
  std::int64_t width = 0;
  std::int64_t modes = 0;
  std::filesystem::path data;
};

using Figures = std::map<std::string, double>;

/// The closures own the modules and the data.
struct Experiment {
  saddle::Networks networks;
  std::function<Figures()> measure = {};  ///< At each check.
  std::function<Tensor()> samples = {};   ///< At each check too.
  std::function<Figures()> conclude = {};
};

/// The same items at every check, so that the curves show the training and not the draw.
inline saddle::Batch fixed_batch(std::int64_t size) { return {{0}, 0, size}; }

inline Figures gan_losses(const saddle::Loss& loss) {
  return {{"discriminator", -loss.f.mean().item<double>()},
          {"generator", loss.for_x.mean().item<double>()}};
}

Experiment gaussians(const Settings& settings);
Experiment conditional_gan(const Settings& settings);
Experiment attention_gan(const Settings& settings);
Experiment resnet(const Settings& settings);

}  // namespace neural
