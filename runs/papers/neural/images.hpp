#pragma once

#include "experiment.hpp"

namespace neural {

/// Labelled grey images of 28 x 28 pixels in ten classes, such as Fashion-MNIST.
class Images {
 public:
  static constexpr std::int64_t side = 28;
  static constexpr std::int64_t classes = 10;

  /// Reads PART-images-idx3-ubyte and PART-labels-idx1-ubyte, each plain or with .gz.
  Images(const std::filesystem::path& folder, const std::string& part);

  std::int64_t size() const { return labels_.size(0); }

  /// With one channel, and values from -1 to 1.
  Tensor pixels(const Tensor& rows) const;
  Tensor labels(const Tensor& rows) const { return labels_.index_select(0, rows); }

 private:
  Tensor pixels_;
  Tensor labels_;
};

}  // namespace neural
