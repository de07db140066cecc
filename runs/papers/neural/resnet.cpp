// ResNet-18 (He, Zhang, Ren and Sun) for small images, with the cross-entropy loss. It has one
// player, so GDA is SGD.

#include "images.hpp"

namespace neural {
namespace {

void add_convolution(nn::Sequential& layers, std::int64_t inputs, std::int64_t outputs,
                     std::int64_t kernel, std::int64_t stride) {
  layers->push_back(nn::Conv2d(
      nn::Conv2dOptions(inputs, outputs, kernel).stride(stride).padding(kernel / 2).bias(false)));
  layers->push_back(nn::BatchNorm2d(outputs));
}

/// Doubling the channels halves the image.
class ResidualBlock : public nn::Module {
 public:
  ResidualBlock(std::int64_t inputs, std::int64_t outputs) {
    add_convolution(residual_, inputs, outputs, 3, outputs / inputs);
    residual_->push_back(nn::ReLU());
    add_convolution(residual_, outputs, outputs, 3, 1);
    if (inputs != outputs) add_convolution(shortcut_, inputs, outputs, 1, outputs / inputs);
  }

  Tensor forward(const Tensor& input) {
    return torch::relu(residual_->forward(input) +
                       (shortcut_->is_empty() ? input : shortcut_->forward(input)));
  }

 private:
  nn::Sequential residual_ = register_module("residual", nn::Sequential());
  nn::Sequential shortcut_ = register_module("shortcut", nn::Sequential());
};

nn::Sequential resnet18(std::int64_t width) {
  nn::Sequential layers;
  add_convolution(layers, 1, width, 3, 1);
  layers->push_back(nn::ReLU());
  for (const std::int64_t growth : {1, 1, 2, 1, 2, 1, 2, 1}) {
    layers->push_back(std::make_shared<ResidualBlock>(width, growth * width));
    width *= growth;
  }
  layers->push_back(nn::AdaptiveAvgPool2d(1));
  layers->push_back(nn::Flatten());
  layers->push_back(nn::Linear(width, Images::classes));
  return layers;
}

}  // namespace

Experiment resnet(const Settings& settings) {
  const Images images(settings.data, "train");
  const Images held_out(settings.data, "t10k");
  nn::Sequential model = resnet18(settings.width);
  auto loss = [=](const saddle::Batch& batch) mutable {
    const Tensor rows = batch.indices(images.size());
    return nn::functional::cross_entropy(model->forward(images.pixels(rows)), images.labels(rows));
  };
  const auto test = [=]() mutable -> Figures {
    model->eval();
    const Tensor rows = torch::arange(std::min<std::int64_t>(held_out.size(), 2000));
    double right = 0;
    for (const Tensor& part : rows.split(100)) {
      const Tensor guesses = model->forward(held_out.pixels(part)).argmax(1);
      right += guesses.eq(held_out.labels(part)).sum().item<double>();
    }
    return {{"test_accuracy", right / static_cast<double>(rows.size(0))}};
  };
  return {.networks = {.x = model.ptr(), .loss = loss},
          .measure = [=]() mutable -> Figures {
            return {{"loss", loss(fixed_batch(400)).item<double>()}};
          },
          .conclude = test};
}

}  // namespace neural
