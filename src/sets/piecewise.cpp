#include "sets/piecewise.hpp"

#include <cmath>

#include "linalg/simd.hpp"
#include "linalg/stream.hpp"
#include "matrix/redistribution.hpp"
#include "matrix/validate.hpp"
#include "parallel/fail.hpp"
#include "sets/table.hpp"

namespace saddle {
namespace {

// These keep a NaN, so that divergence shows.
constexpr double at_least(double value, double bound) { return value < bound ? bound : value; }
constexpr double at_most(double value, double bound) { return value > bound ? bound : value; }

constexpr double entry(double common, std::size_t /*k*/) { return common; }
constexpr double entry(const double* values, std::size_t k) { return values[k]; }

// What to prefetch for a column: its entries, or else something that is in cache already.
const double* walked(double /*common*/, const double* fallback) { return fallback; }
const double* walked(const double* values, const double* /*fallback*/) { return values; }

template <class Low, class High>
SADDLE_SIMD_CLONES void clip(std::span<double> v, Low lower, High upper) {
  const auto clip_one = [=](std::size_t k) {
    v[k] = at_most(at_least(v[k], entry(lower, k)), entry(upper, k));
  };
  stream(v.size(), clip_one, walked(lower, v.data()), walked(upper, v.data()));
}

template <class Low, class High>
SADDLE_SIMD_CLONES void shrink(std::span<double> v, double step, Low left, High right) {
  const auto shrink_one = [=](std::size_t k) {
    v[k] -= at_most(at_least(v[k], step * entry(left, k)), step * entry(right, k));
  };
  stream(v.size(), shrink_one, walked(left, v.data()), walked(right, v.data()));
}

std::vector<double> bounds_of(const std::variant<double, Vec>& bound, double absent,
                              const SetPlace& place) {
  if (const double* common = std::get_if<double>(&bound))
    return std::vector(place.layout.local_size(), *common);
  return checked_values(std::get<Vec>(bound), place.layout,
                        fmt::format("a bound of {}", place.name), absent, true);
}

}  // namespace

void Piecewise::Column::append(std::size_t i, std::size_t size, double value) {
  if (i == 0) common_ = value;
  if (values_.empty() && value != common_) values_.assign(size, common_);
  if (!values_.empty()) values_[i] = value;
}

Piecewise::Piecewise(const Layout& layout, FunctionRef<Piece(std::size_t)> piece_of)
    : Block(layout) {
  const std::size_t size = layout.local_size();
  bool is_bounded = true;
  for (std::size_t i = 0; i < size; ++i) {
    const Piece piece = piece_of(i);
    lower_.append(i, size, piece.lower);
    upper_.append(i, size, piece.upper);
    left_.append(i, size, piece.left);
    right_.append(i, size, piece.right);
    is_bounded = is_bounded && std::isfinite(piece.upper - piece.lower);
  }
  has_slopes_ = comm().any(!left_.is_all(0) || !right_.is_all(0));
  is_bounded_ = comm().all(is_bounded);
}

void Piecewise::prox(std::span<double> values, std::size_t first, double step) const {
  if (has_slopes_ && step > 0) {
    left_.read(first, [&](auto left) {
      right_.read(first, [&](auto right) { shrink(values, step, left, right); });
    });
  } else if (has_slopes_) {  // an infinite slope forbids that sign
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (std::isinf(values[k] < 0 ? left_[first + k] : right_[first + k])) values[k] = 0;
    }
  }
  if (lower_.is_all(-infinity) && upper_.is_all(infinity)) return;
  lower_.read(first, [&](auto lower) {
    upper_.read(first, [&](auto upper) { clip(values, lower, upper); });
  });
}

double Piecewise::value(std::span<const double> point) const {
  double sum = 0;
  for (std::size_t i = 0; has_slopes_ && i < point.size(); ++i) {
    if (point[i] != 0) sum += point[i] * (point[i] < 0 ? left_[i] : right_[i]);
  }
  return sum;
}

double Piecewise::support(std::span<const double> v) const {
  double sum = 0;
  for (std::size_t i = 0; i < v.size(); ++i) {
    const auto [lower, upper, left, right] = (*this)[i];
    const double best =
        v[i] > right ? upper : (v[i] < left ? lower : std::clamp(0.0, lower, upper));
    if (best != 0) sum += best * (v[i] - (best < 0 ? left : right));
  }
  return comm().sum(sum);
}

BlockPointer Piecewise::scaled(std::span<const double> d) const {
  return std::make_shared<Piecewise>(layout(), [&](std::size_t i) {
    return Piece{lower_[i] / d[i], upper_[i] / d[i], left_[i] * d[i], right_[i] * d[i]};
  });
}

BlockPointer Piecewise::moved(const Redistribution& move) const {
  const auto forward = [&](const Column& column) {
    return move.forward(column.expanded(layout().local_size()));
  };
  const std::array columns{forward(lower_), forward(upper_), forward(left_), forward(right_)};
  return std::make_shared<Piecewise>(move.layout(), [&](std::size_t i) {
    return Piece{columns[0][i], columns[1][i], columns[2][i], columns[3][i]};
  });
}

void Piecewise::describe(Checksum& checksum) const {
  for (const Column* column : {&lower_, &upper_, &left_, &right_}) {
    checksum.add("pieces", layout(), column->expanded(layout().local_size()));
  }
}

BlockPointer make_block(const Box& box, const SetPlace& place) {
  const std::vector<double> lower = bounds_of(box.lower, -infinity, place);
  const std::vector<double> upper = bounds_of(box.upper, infinity, place);
  place.layout.comm().agree([&] {
    for (std::size_t i = 0; i < lower.size(); ++i) {
      if (lower[i] <= upper[i] && lower[i] < infinity && upper[i] > -infinity) continue;
      reject("{} is empty: entry {} must lie between {} and {}", place.name,
             place.layout.global(i) + 1, lower[i], upper[i]);
    }
  });
  return std::make_shared<Piecewise>(place.layout, [&](std::size_t i) {
    return Piece{lower[i], upper[i]};
  });
}

BlockPointer make_block(const L1& penalty, const SetPlace& place) {
  require_at_least(penalty.weight, 0, fmt::format("the weight of {}", place.name));
  return std::make_shared<Piecewise>(place.layout, [&](std::size_t) {
    return Piece{.left = -penalty.weight, .right = penalty.weight};
  });
}

}  // namespace saddle
