#include "images.hpp"

#include <boost/iostreams/copy.hpp>
#include <boost/iostreams/device/back_inserter.hpp>
#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filtering_streambuf.hpp>
#include <fstream>
#include <saddle/error.hpp>

namespace neural {
namespace {

std::string read_bytes(const std::string& path) {
  namespace io = boost::iostreams;
  std::ifstream file(std::filesystem::exists(path) ? path : path + ".gz", std::ios::binary);
  if (!file) {
    throw saddle::InputError(path + ": cannot read it, plain or as .gz; install " +
                             "dataset-fashion-mnist, or name a folder with --data");
  }
  io::filtering_istreambuf source;
  if (file.peek() != 0) source.push(io::gzip_decompressor());
  source.push(file);
  std::string bytes;
  try {
    io::copy(source, io::back_inserter(bytes));
  } catch (const std::ios::failure&) {
    throw saddle::InputError(path + ": the file is damaged or cut off");
  }
  return bytes;
}

/// An IDX file holds big-endian words: 0x800 plus the rank, for bytes, and then the sizes.
Tensor read_idx(const std::string& path, const std::vector<std::int64_t>& item_shape) {
  std::string bytes = read_bytes(path);
  const auto word = [&](std::size_t k) {
    std::int64_t value = 0;
    for (std::size_t at = 4 * k; at < std::min(4 * k + 4, bytes.size()); ++at) {
      value = 256 * value + static_cast<unsigned char>(bytes[at]);
    }
    return value;
  };
  std::vector<std::int64_t> shape{word(1)};
  std::int64_t count = word(1);
  bool is_expected = word(0) == 0x801 + std::ssize(item_shape) && count > 0;
  for (const std::int64_t size : item_shape) {
    shape.push_back(size);
    count *= size;
    is_expected = is_expected && word(shape.size()) == size;
  }
  const std::int64_t header = 4 * (1 + std::ssize(shape));
  if (!is_expected || std::ssize(bytes) != header + count) {
    throw saddle::InputError(path +
                             ": this is not a whole IDX file of 28 x 28 images or their labels");
  }
  return torch::from_blob(bytes.data() + header, shape, torch::kByte).clone();
}

}  // namespace

Images::Images(const std::filesystem::path& folder, const std::string& part)
    : pixels_(read_idx(folder / (part + "-images-idx3-ubyte"), {side, side})),
      labels_(read_idx(folder / (part + "-labels-idx1-ubyte"), {}).to(torch::kLong)) {
  if (pixels_.size(0) != size() || labels_.max().item<std::int64_t>() >= classes) {
    throw saddle::InputError(folder.string() + ": each image needs one label, from 0 to 9");
  }
}

Tensor Images::pixels(const Tensor& rows) const {
  return pixels_.index_select(0, rows).unsqueeze(1).to(torch::kFloat) / 127.5 - 1;
}

}  // namespace neural
