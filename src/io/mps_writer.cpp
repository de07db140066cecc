#include "io/mps_writer.hpp"

#include <fmt/compile.h>

#include "matrix/local_matrix.hpp"

namespace saddle {

void write_standard_mps(OutputFile& file, Mat transpose, Vec b, Vec c) {
  const Layout variables = row_layout(transpose);
  const Layout rows = column_layout(transpose);
  const std::vector<double> costs = local_values(c);
  const std::vector<double> sides = local_values(b);
  std::string lines;
  const auto out = std::back_inserter(lines);
  const auto write_section = [&](std::string_view heading) {
    file.append_once(heading);
    file.append(std::exchange(lines, {}));
  };
  for (Index i = rows.begin(); i < rows.end(); ++i) fmt::format_to(out, " E r{}\n", i);
  write_section("NAME generated\nROWS\n N cost\n");

  std::size_t priced = 0;
  const auto price_up_to = [&](std::size_t end) {
    for (; priced < end; ++priced) {
      fmt::format_to(out, FMT_COMPILE(" x{} cost {}\n"), variables.global(priced), costs[priced]);
    }
  };
  for_each_nonzero(transpose, [&](std::size_t j, Index i, double value) {
    price_up_to(j + 1);
    fmt::format_to(out, FMT_COMPILE(" x{} r{} {}\n"), variables.global(j), i, value);
  });
  price_up_to(costs.size());
  write_section("COLUMNS\n");

  for (std::size_t i = 0; i < sides.size(); ++i)
    fmt::format_to(out, " rhs r{} {}\n", rows.global(i), sides[i]);
  write_section("RHS\n");
  file.append_once("ENDATA\n");
}

}  // namespace saddle
