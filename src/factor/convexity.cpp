#include "factor/convexity.hpp"

#include <charconv>
#include <cmath>

#include "factor/factorization.hpp"
#include "linalg/vectors.hpp"
#include "matrix/assemble.hpp"
#include "matrix/ghosts.hpp"
#include "matrix/local_matrix.hpp"

namespace saddle {
namespace {

// These are eigenvalues of the matrix with a unit diagonal.
constexpr double arithmetic_rounding = 1e-10;
constexpr double single_precision_rounding = 1e-6;

/// The places of a number's first and last digits, as powers of ten, in its shortest decimal form.
Interval digit_places(double value) {
  std::array<char, 32> text{};
  const char* end =
      std::to_chars(text.begin(), text.end(), std::abs(value), std::chars_format::scientific).ptr;
  const std::string_view number(text.data(), end);
  const std::size_t mantissa = number.find('e');
  const auto first = static_cast<double>(std::strtol(&number[mantissa + 1], nullptr, 10));
  return {first - (mantissa > 1 ? static_cast<double>(mantissa - 2) : 0), first};
}

/// For each row, the most that printing can have changed its entries in all, once they are scaled
/// by d. A file has a fixed count of digits or of decimals, and its longest numbers show it.
std::vector<double> printing_errors(Mat matrix, std::span<const double> d) {
  constexpr double fewest_digits = 5;  // shorter numbers, such as 1.01, are meant as they stand
  const Layout layout = row_layout(matrix);
  std::array<double, 2> longest{fewest_digits, -infinity};
  for_each_nonzero(matrix, [&](std::size_t, Index, double value) {
    const auto [last, first] = digit_places(value);
    longest = {std::max(longest[0], first - last + 1), std::max(longest[1], -last)};
  });
  longest = layout.comm().max(longest);
  if (longest[1] <= 0) return std::vector<double>(d.size(), 0);  // so are whole numbers
  const double of_value = 0.5 * std::pow(10, 1 - longest[0]);
  const double of_decimals = 0.5 * std::pow(10, -longest[1]);
  const double most = 0.5 * std::pow(10, 1 - fewest_digits);

  std::vector<double> errors(d.size(), 0);
  for_each_nonzero_with(matrix, d, [&](std::size_t i, double value, double d_j) {
    errors[i] += std::min(d[i] * d_j * std::max(of_value * std::abs(value), of_decimals), most);
  });
  return errors;
}

/// Whether a matrix with a unit diagonal, plus diag(shifts), is found to have a negative
/// eigenvalue.
bool is_indefinite(Mat unit, std::span<const double> shifts) {
  const Layout layout = row_layout(unit);
  Entries shifted{layout.comm(), layout.size(), layout.size()};
  for_each_nonzero(unit,
                   [&](std::size_t i, Index j, double v) { shifted.add(layout.global(i), j, v); });
  for (std::size_t i = 0; i < shifts.size(); ++i)
    shifted.add(layout.global(i), layout.global(i), shifts[i]);
  AssembledMatrix probe(assemble_sparse(std::move(shifted), layout, layout));
  const double least = Curvature(probe.assembled()).least_eigenvalue(layout);
  const double entries = stored_entries(unit);
  constexpr double most_entries = 2e6;  // an analysis of more would outlast many a solve
  if (least != 0 || entries > most_entries) return least < 0;
  const auto factors = Factorization::analyse(probe, Factorization::Pivoting::Off);
  return factors && factors->cost().factor < 1e8 + 1000 * entries && factors->factor() &&
         factors->negative_pivots() > 0;
}

}  // namespace

// Scaled to a unit diagonal, the matrix hides no negative curvature among its small entries.
Convexity convexity_of(const Curvature& curvature, const Layout& layout) {
  Mat matrix = curvature.matrix();
  if (matrix == nullptr || storage_of(matrix) == Storage::Other)
    return curvature.least_eigenvalue(layout) < 0 ? Convexity::Indefinite : Convexity::Semidefinite;

  std::vector<double> diagonal(layout.local_size(), 0);
  std::vector<bool> is_filled(layout.local_size(), false);
  for_each_nonzero(matrix, [&](std::size_t i, Index j, double value) {
    is_filled[i] = true;
    if (layout.global(i) == j) diagonal[i] = value;
  });
  bool has_bad_diagonal = false;
  for (std::size_t i = 0; i < diagonal.size(); ++i) {
    has_bad_diagonal = has_bad_diagonal || (is_filled[i] && diagonal[i] <= 0);
    diagonal[i] = diagonal[i] > 0 ? 1 / std::sqrt(diagonal[i]) : 1;
  }
  if (layout.comm().any(has_bad_diagonal)) return Convexity::Indefinite;

  const Matrix unit = scaled_copy(matrix, 1, diagonal, diagonal);
  if (!is_indefinite(unit, std::vector(diagonal.size(), arithmetic_rounding)))
    return Convexity::Semidefinite;
  std::vector<double> shifts = printing_errors(matrix, diagonal);
  for (double& shift : shifts) shift += single_precision_rounding;
  return is_indefinite(unit, shifts) ? Convexity::Indefinite : Convexity::ButForRounding;
}

}  // namespace saddle
