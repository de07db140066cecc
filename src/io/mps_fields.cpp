#include "io/mps_fields.hpp"

#include "io/numbers.hpp"

namespace saddle {

// A name may begin with $ or *, so those begin a comment only from the third field on, and there
// only if no number follows as it would follow a name.
MpsFields free_fields(std::string_view line) {
  MpsFields fields;
  for (Words words(line); !words.empty() && fields.size < MpsFields::capacity;) {
    const std::string_view word = words.word();
    const bool is_marked = word[0] == '$' || word[0] == '*';
    if (is_marked && fields.size >= 2 && (word.size() == 1 || !parse_number(Words(words).word())))
      break;
    fields.items[fields.size++] = word;
  }
  return fields;
}

std::optional<MpsFields> fixed_fields(std::string_view line) {
  struct Span {
    std::size_t begin;
    std::size_t end;
  };
  constexpr Span spans[] = {{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}};
  const auto text = [&](std::size_t begin, std::size_t end) {
    return begin < line.size() ? trim(line.substr(begin, end - begin)) : std::string_view();
  };
  MpsFields fields;
  std::size_t previous_end = 0;
  for (const auto& [begin, end] : spans) {
    if (!text(previous_end, begin).empty()) return std::nullopt;
    const std::string_view field = text(begin, end);
    if ((begin == 14 || begin == 39) && field.starts_with('$')) return fields;
    if (!field.empty()) fields.items[fields.size++] = field;
    previous_end = end;
  }
  // Punched cards kept sequence numbers from column 73 on.
  if (!text(previous_end, 72).empty()) return std::nullopt;
  return fields;
}

}  // namespace saddle
