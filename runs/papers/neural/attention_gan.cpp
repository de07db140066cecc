// A self-attention GAN (Zhang, Goodfellow, Metaxas and Odena) for 28 x 28 images: spectral
// normalisation in both networks, attention among 7 x 7 positions, and the hinge loss.

#include "images.hpp"

namespace neural {
namespace {

constexpr std::int64_t attention_noise = 64;

enum class Direction { Down, Up };

/// A convolution whose weights are divided by their largest singular value. Each call refines the
/// estimate by one power iteration.
class SpectralConvolution : public nn::Module {
 public:
  /// A kernel of 4 halves or doubles the image, and one of 7 goes between 7 x 7 and one pixel.
  SpectralConvolution(Direction direction, std::int64_t inputs, std::int64_t outputs,
                      std::int64_t kernel)
      : direction_(direction), stride_(kernel == 4 ? 2 : 1), padding_(kernel == 4 ? 1 : 0) {
    bias_ = register_parameter("bias", torch::zeros({outputs}));
    if (direction == Direction::Up) std::swap(inputs, outputs);
    weight_ = register_parameter("weight", 0.05 * torch::randn({outputs, inputs, kernel, kernel}));
    left_ = register_buffer("left", torch::randn({outputs}));
  }

  Tensor forward(const Tensor& input) {
    const auto unit = [](const Tensor& v) { return v / (v.norm() + 1e-12); };
    const Tensor matrix = weight_.flatten(1);
    const Tensor right = unit(matrix.detach().t().mv(left_));
    const Tensor left = unit(matrix.detach().mv(right));
    left_.copy_(left);
    const Tensor weight = weight_ / left.dot(matrix.mv(right));
    return direction_ == Direction::Up
               ? torch::conv_transpose2d(input, weight, bias_, stride_, padding_)
               : torch::conv2d(input, weight, bias_, stride_, padding_);
  }

 private:
  Direction direction_;
  std::int64_t stride_;
  std::int64_t padding_;
  Tensor weight_;
  Tensor bias_;
  Tensor left_;
};

class SelfAttention : public nn::Module {
 public:
  explicit SelfAttention(std::int64_t channels)
      : query_(register_module("query", nn::Linear(channels, (channels + 7) / 8))),
        key_(register_module("key", nn::Linear(channels, (channels + 7) / 8))),
        value_(register_module("value", nn::Linear(channels, channels))),
        gain_(register_parameter("gain", torch::zeros({1}))) {}

  Tensor forward(const Tensor& input) {
    const Tensor positions = input.flatten(2).transpose(1, 2).contiguous();
    const Tensor attention = query_(positions).bmm(key_(positions).transpose(1, 2)).softmax(2);
    return input + gain_ * attention.bmm(value_(positions)).transpose(1, 2).reshape(input.sizes());
  }

 private:
  nn::Linear query_;
  nn::Linear key_;
  nn::Linear value_;
  Tensor gain_;
};

}  // namespace

Experiment attention_gan(const Settings& settings) {
  const Images images(settings.data, "train");
  const std::int64_t w = settings.width;
  const auto convolution = [](Direction direction, std::int64_t inputs, std::int64_t outputs,
                              std::int64_t kernel) {
    return std::make_shared<SpectralConvolution>(direction, inputs, outputs, kernel);
  };
  const auto leaky = [] { return nn::LeakyReLU(nn::LeakyReLUOptions().negative_slope(0.1)); };
  nn::Sequential generator(
      convolution(Direction::Up, attention_noise, 2 * w, 7), nn::BatchNorm2d(2 * w), nn::ReLU(),
      std::make_shared<SelfAttention>(2 * w), convolution(Direction::Up, 2 * w, w, 4),
      nn::BatchNorm2d(w), nn::ReLU(), convolution(Direction::Up, w, 1, 4), nn::Tanh());
  nn::Sequential discriminator(
      convolution(Direction::Down, 1, w, 4), leaky(), convolution(Direction::Down, w, 2 * w, 4),
      leaky(), std::make_shared<SelfAttention>(2 * w), convolution(Direction::Down, 2 * w, 1, 7));

  auto generate = [=](const saddle::Batch& batch) mutable {
    return generator->forward(batch.normal(attention_noise).view({-1, attention_noise, 1, 1}));
  };
  const auto loss = [=](const saddle::Batch& batch) mutable -> saddle::Loss {
    const Tensor of_real = discriminator->forward(images.pixels(batch.indices(images.size())));
    const Tensor of_fake = discriminator->forward(generate(batch));
    return {-torch::relu(1 - of_real) - torch::relu(1 + of_fake), -of_fake};
  };
  return {.networks = {generator.ptr(), discriminator.ptr(), loss},
          .samples = [=]() mutable { return generate(fixed_batch(500)); }};
}

}  // namespace neural
