#include <torch/types.h>

#include "parallel/fail.hpp"
#include "parallel/random.hpp"
#include "saddle/torch.hpp"

namespace saddle {
namespace {

// Sample's own draws take the streams below these.
enum class Draw : std::uint64_t { Normal = 1, Uniform = 2, Indices = 3 };

RandomStream stream_of(const Batch& batch, Draw draw, std::uint32_t stream) {
  return {batch.sample.key, 4 * (std::uint64_t{stream} + 1) + static_cast<std::uint64_t>(draw)};
}

at::Tensor draw_rows(const Batch& batch, Index columns, FunctionRef<double(Index, Index)> draw) {
  const at::Tensor rows = at::empty({batch.size, columns}, at::kDouble);
  auto* next = rows.data_ptr<double>();
  for (Index item = batch.first; item < batch.first + batch.size; ++item) {
    for (Index column = 0; column < columns; ++column) *next++ = draw(item, column);
  }
  return rows.to(batch.dtype);
}

}  // namespace

at::Tensor Batch::normal(std::int64_t columns, std::uint32_t stream) const {
  const RandomStream random = stream_of(*this, Draw::Normal, stream);
  return draw_rows(*this, columns, [&](Index i, Index j) { return random.normal(i, j); });
}

at::Tensor Batch::uniform(std::int64_t columns, std::uint32_t stream) const {
  const RandomStream random = stream_of(*this, Draw::Uniform, stream);
  return draw_rows(*this, columns, [&](Index i, Index j) { return random.uniform(i, j); });
}

at::Tensor Batch::indices(std::int64_t count, std::uint32_t stream) const {
  if (count < 1) reject("cannot draw from {} items", count);
  const RandomStream random = stream_of(*this, Draw::Indices, stream);
  at::Tensor picks = at::empty({size}, at::kLong);
  auto* next = picks.data_ptr<std::int64_t>();
  for (Index item = first; item < first + size; ++item) *next++ = random.below(count, item);
  return picks;
}

}  // namespace saddle
