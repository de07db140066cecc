#include "io/number_list.hpp"

#include "io/matrix_file.hpp"
#include "io/numbers.hpp"
#include "io/table_cells.hpp"

namespace saddle {

bool is_number_list(std::string_view preview) {
  bool is_bare = true;
  bool is_ragged = false;
  std::size_t width = 0;
  for_each_line(preview, [&](std::string_view line) {
    if (!is_bare || is_void(line, ' ')) return;
    const auto words = split_words(line.substr(0, line.find('#')));
    is_bare = std::ranges::all_of(words, [](auto word) { return parse_number(word).has_value(); });
    is_ragged = is_ragged || (width != 0 && words.size() != width);
    width = words.size();
  });
  return is_bare && (is_ragged || width == 1);
}

Entries read_number_list(SharedText& text) {
  Entries entries{text.comm(), 0, 1};
  Ordinals ordinals(text.comm());
  RoundEntries round(entries);
  text.deal(
      [&](std::string_view line) {
        if (is_void(line, ' ')) return;
        for (Words words(line); !words.empty() && words.peek() != '#';) {
          round.add(ordinals.take(), 0, words.number());
        }
      },
      [&] { round.settle_from_row(ordinals.end_round()); });
  entries.rows = ordinals.total();
  return entries;
}

}  // namespace saddle
