#include "io/named_arrays.hpp"

#include <algorithm>

#include "io/numbers.hpp"
#include "parallel/fail.hpp"

namespace saddle {

std::size_t choose_array(const std::vector<NamedArray>& arrays, const ArrayRequest& request) {
  if (arrays.empty()) reject("{}: the file holds no matrix or vector of numbers", request.path);
  const auto fits = [&](const NamedArray& array) {
    if (!request.name.empty()) return array.name == request.name;
    const bool is_vector = std::min(array.rows, array.columns) == 1;
    const bool is_number = std::max(array.rows, array.columns) <= 1;
    return arrays.size() == 1 || (!is_number && is_vector == request.wants_vector);
  };
  if (std::ranges::count_if(arrays, fits) == 1)
    return std::ranges::find_if(arrays, fits) - arrays.begin();
  std::vector<std::string> names;
  names.reserve(arrays.size());
  for (const auto& [name, rows, columns] : arrays)
    names.push_back(fmt::format("{} ({} x {})", in_quotes(name), rows, columns));
  reject("{0}: the file holds {1}; name one of them, as in {0}:NAME", request.path, listed(names));
}

bool is_zip(std::string_view first_bytes) { return first_bytes.starts_with("PK\x03\x04"); }

bool is_matlab(std::string_view first_bytes) {
  return first_bytes.starts_with("MATLAB 5.0 MAT") || first_bytes.starts_with("MATLAB 7.3 MAT");
}

}  // namespace saddle
