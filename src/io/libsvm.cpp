#include "io/libsvm.hpp"

#include <algorithm>
#include <limits>

#include "io/numbers.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

std::string_view without_comment(std::string_view line) { return line.substr(0, line.find('#')); }

void require_distinct(std::vector<Index>& indices) {
  if (!std::ranges::is_sorted(indices)) std::ranges::sort(indices);
  const auto twice = std::ranges::adjacent_find(indices);
  if (twice != indices.end()) reject("index {} appears twice", *twice);
}

}  // namespace

bool is_libsvm(std::string_view preview) {
  bool found = false;
  for_each_line(preview, [&](std::string_view line) {
    Words words(without_comment(line));
    if (found || words.empty()) return;
    const std::string_view label = words.word();
    const std::string_view pair = words.word();
    const std::size_t colon = pair.find(':');
    found = colon != std::string_view::npos && parse_number(label.substr(0, label.find(','))) &&
            (parse_whole(pair.substr(0, colon)) || lowercase(pair).starts_with("qid:"));
  });
  return found;
}

MatrixFile read_libsvm(SharedText& text, std::optional<int> index_base) {
  const Comm& comm = text.comm();
  MatrixFile file{.entries = {comm}, .labels = Entries{comm, 0, 1}};
  Ordinals rows(comm);
  RoundEntries features(file.entries);
  RoundEntries labels(*file.labels);
  Index lowest = 1;
  Index highest = 0;
  std::vector<Index> indices;

  const auto parse = [&](std::string_view line) {
    Words words(without_comment(line));
    if (words.empty()) return;
    const Index row = rows.take();
    const std::string_view label = words.word();
    if (label.find(':') != std::string_view::npos) reject("the row does not begin with a label");
    if (label.find(',') != std::string_view::npos) {
      reject("the label {} holds a comma; a row takes one label, with a decimal point",
             in_quotes(label));
    }
    labels.add(row, 0, finite_number(label));
    indices.clear();
    while (!words.empty()) {
      const std::string_view pair = words.word();
      const std::size_t colon = pair.find(':');
      if (colon == std::string_view::npos) reject("{} is not INDEX:VALUE", in_quotes(pair));
      if (colon == 3 && lowercase(pair.substr(0, 3)) == "qid") continue;
      const Index index = Words(pair.substr(0, colon)).whole();
      if (index < index_base.value_or(0)) {
        reject("index {} is below {}", index, index_base.value_or(0));
      }
      if (index >= std::numeric_limits<PetscInt>::max()) {
        reject("index {} is too large for this build; use a PETSc with 64-bit indices", index);
      }
      indices.push_back(index);
      features.add(row, index, Words(pair.substr(colon + 1)).number());
    }
    require_distinct(indices);
    if (indices.empty()) return;
    lowest = std::min(lowest, indices.front());
    highest = std::max(highest, indices.back());
  };
  text.deal(parse, [&] {
    const Index first = rows.end_round();
    features.settle_from_row(first);
    labels.settle_from_row(first);
  });

  const auto seen_base = static_cast<int>(comm.min(static_cast<double>(lowest)));
  const int base = index_base.value_or(seen_base);
  if (!index_base && base == 0) {
    file.notices.emplace_back(
        "index 0 occurs, so indices are taken as zero-based; --index-base sets this");
  }
  file.index_base = base;
  file.remarks.push_back(fmt::format("indices count from {}", base));
  file.entries.for_each([&](Entry& entry) { entry.column -= base; });
  file.entries.rows = file.labels->rows = rows.total();
  file.entries.columns = static_cast<Index>(comm.max(static_cast<double>(highest))) + 1 - base;
  require_room(comm, text.path(), static_cast<double>(file.entries.rows),
               static_cast<double>(file.entries.columns),
               static_cast<double>(comm.count(file.entries.local_count())));
  return file;
}

}  // namespace saddle
