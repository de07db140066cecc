#include "problems/features.hpp"

#include <numeric>

#include "linalg/assemble.hpp"
#include "linalg/lanczos.hpp"
#include "linalg/local_matrix.hpp"
#include "linalg/vectors.hpp"

namespace saddle {
namespace {

/// What to subtract from a column. It is 0 unless the column is nearly full, so sparse data stay
/// sparse. Its coarse grid makes the subtraction exact, and the same on any rank count.
double shift_of(ColumnSize column) {
  constexpr double far = 4;
  if (column.spread == 0 || std::abs(column.mean) < far * column.spread) return 0;
  const double grid = std::ldexp(1.0, std::ilogb(column.spread) - 6);
  return grid * std::round(column.mean / grid);
}

}  // namespace

Features::Features(const Dataset& data, std::vector<double> targets)
    : matrix_(share(data.features)),
      space_{column_layout(matrix_), row_layout(matrix_)},
      targets_(std::move(targets)),
      has_intercept_(data.has_intercept) {}

ColumnSize Features::size_of(std::span<const double> per_sample) const {
  const Comm comm = space_.x.comm();
  std::vector<double> centred(per_sample.begin(), per_sample.end());
  const double mean =
      has_intercept_ ? comm.sum(std::accumulate(centred.begin(), centred.end(), 0.0)) / samples()
                     : 0;
  for (double& value : centred) value -= mean;
  return {mean, norm(comm, centred) / std::sqrt(samples())};
}

// A column's product with a centred random vector measures its spread, without the cancellation of
// a sum of squares, and for a shell too.
std::span<const ColumnSize> Features::columns() {
  if (columns_) return *columns_;
  constexpr int probes = 4;
  const Layout& rows = space_.y;
  const double n = samples();
  Kernel products(matrix_);
  std::vector<double> probe(rows.local_size(), 1 / n);
  std::vector<double> sums(space_.x.local_size(), 0);
  if (has_intercept_) products.multiply_transpose(probe, sums);
  std::vector<ColumnSize> sizes;
  for (const double mean : sums) sizes.push_back({mean, 0});
  for (int stream = 0; stream < probes; ++stream) {
    fill_random(rows, stream, probe);
    const ColumnSize of_probe = size_of(probe);
    if (of_probe.spread == 0) continue;
    for (double& value : probe) value = (value - of_probe.mean) / of_probe.spread;
    products.multiply_transpose(probe, sums);
    for (std::size_t j = 0; j < sums.size(); ++j)
      sizes[j].spread = std::hypot(sizes[j].spread, sums[j] / std::sqrt(probes * n));
  }
  for (ColumnSize& size : sizes) {
    if (size.spread <= sum_rounding * std::abs(size.mean)) size.spread = 0;
  }
  return columns_.emplace(std::move(sizes));
}

double Features::prediction_rounding(std::span<const double> x) {
  // Weights that have run away along collinear columns must not excuse their own errors.
  constexpr double most_growth = 1e10;
  const std::span<const ColumnSize> sizes = columns();
  std::vector<double> terms(x.size());
  for (std::size_t j = 0; j < x.size(); ++j) terms[j] = sizes[j].whole() * x[j];
  const double of_targets = size_of(targets_).whole();
  const double of_terms = std::min(norm(space_.x.comm(), terms), most_growth * of_targets);
  return short_sum_rounding * (of_terms + of_targets);
}

// The few shifted columns are listed on all ranks, since each of their zeros becomes an entry.
Matrix Features::shifted_matrix(std::span<const double> shifts) const {
  const Layout& rows = space_.y;
  const Layout& columns = space_.x;
  const Comm& comm = rows.comm();
  const Index own = std::ranges::count_if(shifts, [](double shift) { return shift != 0; });
  std::vector<double> listed(2 * comm.count(own), 0);
  for (std::size_t j = 0, at = 2 * comm.offset(own); j < shifts.size(); ++j) {
    if (shifts[j] == 0) continue;
    listed[at++] = static_cast<double>(columns.global(j));
    listed[at++] = shifts[j];
  }
  comm.sum_in_place(listed);

  Entries entries{comm, rows.size(), columns.size()};
  for_each_nonzero(matrix_,
                   [&](std::size_t i, Index j, double v) { entries.add(rows.global(i), j, v); });
  for (std::size_t at = 0; at < listed.size(); at += 2) {
    for (Index i = rows.begin(); i < rows.end(); ++i)
      entries.add(i, static_cast<Index>(listed[at]), -listed[at + 1]);
  }
  return assemble(std::move(entries), rows, columns);
}

std::optional<Centring> Features::centre(Model& original, Targets kind, Maker make) {
  if (!has_intercept_ || storage_of(matrix_) == Storage::Other) return std::nullopt;
  const Comm comm = space_.x.comm();
  std::vector<double> shifts;
  for (const ColumnSize column : columns()) shifts.push_back(shift_of(column));
  const double target_shift = kind == Targets::Numbers ? shift_of(size_of(targets_)) : 0;
  const bool moves_columns = comm.any(local_max_abs(shifts) > 0);
  if (!moves_columns && target_shift == 0) return std::nullopt;

  std::vector<double> targets = targets_;
  for (double& target : targets) target -= target_shift;
  const std::shared_ptr<Model> centred = make(
      {moves_columns ? shifted_matrix(shifts) : share(matrix_), to_petsc(space_.y, targets), true});
  const bool holds_intercept = !shifts.empty() && is_intercept(shifts.size() - 1);
  const auto carry = [=](Model& from, Model& to, const Point& z, double direction) {
    Point user = from.to_user(z);
    const double change = comm.sum(local_dot(shifts, user.x())) - target_shift;
    if (holds_intercept) user.x().back() += direction * change;
    return to.from_user(user);
  };
  return Centring{centred,
                  [=, &original](const Point& z) { return carry(original, *centred, z, 1); },
                  [=, &original](const Point& z) { return carry(*centred, original, z, -1); }};
}

}  // namespace saddle
