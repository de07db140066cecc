#include "io/mps.hpp"

#include <fmt/compile.h>

#include "io/mps_parser.hpp"
#include "io/text_stream.hpp"
#include "matrix/local_matrix.hpp"
#include "parallel/fail.hpp"
#include "parallel/profile.hpp"

namespace saddle {
namespace {

/// Moves what the root has parsed to `target`'s part of the entries.
void hand_over(Entries& parsed, Entries& kept, int target) {
  const Comm& comm = kept.comm;
  parsed.batches.resize(comm.broadcast_value(parsed.batches.size()));
  for (const std::vector<Entry>& batch : std::exchange(parsed.batches, {})) {
    std::vector<int> counts(comm.size(), 0);
    counts[target] = static_cast<int>(batch.size());
    std::vector<Entry> arrived = comm.exchange<Entry>(batch, counts);
    if (!arrived.empty()) kept.batches.push_back(std::move(arrived));
  }
}

}  // namespace

ProgramFile read_mps(const Comm& comm, const std::string& path) {
  constexpr std::size_t block_bytes = 1U << 21U;
  const LoggedEvent event(Event::Read);
  ProgramFile file{{comm}, {comm}};
  Entries A{comm};
  Entries Q{comm};
  MpsParser parser(file);
  std::optional<TextStream> stream;
  comm.on_root([&] { stream.emplace(path); });

  Index line_number = 0;
  bool has_more = true;
  for (int round = 0; has_more; ++round) {
    comm.on_root([&] {
      const std::string block = stream->next_block(block_bytes);
      has_more = !block.empty();
      try {
        for_each_line(block, [&](std::string_view line) {
          ++line_number;
          parser.parse(line);
        });
        if (!has_more) parser.finish();
      } catch (const InputError& error) {
        reject_at(path, std::max<Index>(line_number, 1), error.what());
      }
    });
    has_more = comm.broadcast_value(has_more);
    hand_over(file.A, A, round % comm.size());
    hand_over(file.Q, Q, round % comm.size());
  }

  A.rows = comm.broadcast_value(std::ssize(file.row_lower));
  A.columns = Q.rows = Q.columns = comm.broadcast_value(std::ssize(file.c));
  require_room(comm, path, static_cast<double>(A.rows), static_cast<double>(A.columns),
               static_cast<double>(comm.count(A.local_count())));
  file.A = std::move(A);
  file.Q = std::move(Q);
  file.constant = comm.broadcast_value(file.constant);
  file.maximizes = comm.broadcast_value(file.maximizes);
  for (std::string& notice : file.notices) notice = fmt::format("{}: {}", path, notice);
  return file;
}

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
