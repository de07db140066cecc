#include "sets/piecewise.hpp"

#include <cmath>

#include "linalg/redistribution.hpp"
#include "linalg/simd.hpp"
#include "linalg/stream.hpp"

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

}  // namespace

void Piecewise::Column::append(std::size_t i, std::size_t size, double value) {
  if (i == 0) common_ = value;
  if (values_.empty() && value != common_) values_.assign(size, common_);
  if (!values_.empty()) values_[i] = value;
}

Piecewise::Piecewise(const Comm& comm, std::size_t size, FunctionRef<Piece(std::size_t)> piece_of)
    : comm_(comm), size_(size) {
  bool is_bounded = true;
  for (std::size_t i = 0; i < size; ++i) {
    const Piece piece = piece_of(i);
    lower_.append(i, size, piece.lower);
    upper_.append(i, size, piece.upper);
    left_.append(i, size, piece.left);
    right_.append(i, size, piece.right);
    is_bounded = is_bounded && std::isfinite(piece.upper - piece.lower);
  }
  has_slopes_ = comm.any(!left_.is_all(0) || !right_.is_all(0));
  is_bounded_ = comm.all(is_bounded);
}

void Piecewise::apply(std::span<double> values, std::size_t first, double step) const {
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

std::shared_ptr<const Prox> Piecewise::scaled(std::span<const double> d) const {
  return std::make_shared<Piecewise>(comm_, d.size(), [&](std::size_t i) {
    return Piece{lower_[i] / d[i], upper_[i] / d[i], left_[i] * d[i], right_[i] * d[i]};
  });
}

std::shared_ptr<const Prox> Piecewise::moved(const Redistribution& move) const {
  const auto forward = [&](const Column& column) { return move.forward(column.expanded(size_)); };
  const std::array columns{forward(lower_), forward(upper_), forward(left_), forward(right_)};
  return std::make_shared<Piecewise>(comm_, move.layout().local_size(), [&](std::size_t i) {
    return Piece{columns[0][i], columns[1][i], columns[2][i], columns[3][i]};
  });
}

void Piecewise::describe(Checksum& checksum, const Layout& layout) const {
  for (const Column* column : {&lower_, &upper_, &left_, &right_}) {
    checksum.add("pieces", layout, column->expanded(size_));
  }
}

}  // namespace saddle
