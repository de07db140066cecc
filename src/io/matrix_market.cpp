#include "io/matrix_market.hpp"

#include <fmt/compile.h>

#include <algorithm>

#include "io/matrix_file.hpp"
#include "io/numbers.hpp"
#include "matrix/local_matrix.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

enum class Symmetry { General, Symmetric, Skew };

struct Header {
  bool is_vector = false;
  bool is_array = false;
  bool is_pattern = false;
  Symmetry symmetry = Symmetry::General;
  Index rows = 0;
  Index columns = 1;
  double stored = 0;  ///< Entries that the file must list.
};

bool is_banner(std::string_view line) {
  const std::string text = lowercase(trim(line).substr(0, 32));
  const std::size_t word = text.find_first_not_of("% ");
  return text.starts_with('%') && word != std::string::npos &&
         std::string_view(text).substr(word).starts_with("matrixmarket");
}

bool is_filler(Words& words) { return words.empty() || words.peek() == '%'; }

void parse_banner(std::string_view line, Header& header) {
  const std::string text = lowercase(line);
  const auto words = split_words(std::string_view(text).substr(text.find("matrixmarket")));
  if (words.size() < 4) reject("the banner must name the object, format, field and symmetry");
  const auto choice = [&](std::size_t k, const char* what,
                          std::initializer_list<std::string_view> known) {
    const std::string_view word = k < words.size() ? words[k] : *known.begin();
    if (std::ranges::find(known, word) == known.end()) {
      reject("{} is not a Matrix Market {}", in_quotes(word), what);
    }
    return word;
  };
  header.is_vector = choice(1, "object", {"matrix", "vector"}) == "vector";
  header.is_array = choice(2, "format", {"coordinate", "array"}) == "array";
  if (words[3] == "complex") reject("the matrix is complex, and only real problems can be solved");
  header.is_pattern =
      choice(3, "field", {"real", "double", "integer", "unsigned-integer", "pattern"}) == "pattern";
  const auto symmetry =
      choice(4, "symmetry", {"general", "symmetric", "hermitian", "skew-symmetric"});
  if (symmetry != "general") {
    header.symmetry = symmetry == "skew-symmetric" ? Symmetry::Skew : Symmetry::Symmetric;
  }
  if (header.is_array && header.is_pattern) reject("an array cannot have the field 'pattern'");
  if (header.is_vector && symmetry != "general") reject("a vector cannot be {}", symmetry);
}

void parse_sizes(std::string_view line, Header& header) {
  const auto words = split_words(line.substr(0, line.find('%')));
  const std::size_t expected = (header.is_vector ? 1 : 2) + (header.is_array ? 0 : 1);
  if (words.size() != expected) {
    reject("the size line must hold {} numbers, but holds {}", expected, words.size());
  }
  for (const std::string_view word : words) {
    if (whole_number(word) < 0) reject("the size {} is negative", word);
  }
  header.rows = whole_number(words[0]);
  if (!header.is_vector) header.columns = whole_number(words[1]);
  if (header.symmetry != Symmetry::General && header.rows != header.columns) {
    reject("a symmetric matrix must be square, but this one is {} x {}", header.rows,
           header.columns);
  }
  const auto n = static_cast<double>(header.rows);
  if (!header.is_array) {
    header.stored = static_cast<double>(whole_number(words.back()));
  } else if (header.symmetry == Symmetry::General) {
    header.stored = n * static_cast<double>(header.columns);
  } else {
    header.stored = n * (header.symmetry == Symmetry::Skew ? n - 1 : n + 1) / 2;
  }
}

Header read_header(SharedText& text) {
  Header header;
  bool has_banner = false;
  while (const auto line = text.next_line()) {
    Words words(*line);
    if (!has_banner && is_banner(*line)) {
      text.at_current_line([&] { parse_banner(*line, header); });
      has_banner = true;
    } else if (has_banner && !is_filler(words)) {
      text.at_current_line([&] { parse_sizes(*line, header); });
      return header;
    }
  }
  reject("{}: the file ends before its size line", text.path());
}

/// Reads the lines of a coordinate file, and returns how many entries they list.
Index read_coordinates(SharedText& text, const Header& header, Entries& entries) {
  Index listed = 0;
  std::array<double, 2> in_triangle{};
  const auto index = [](Words& words, const char* what, Index size) {
    const Index value = words.whole();
    if (value < 1 || value > size) reject("{} {} lies outside 1..{}", what, value, size);
    return value - 1;
  };
  text.deal(
      [&](std::string_view line) {
        Words words(line);
        if (is_filler(words)) return;
        const Index row = index(words, "row", header.rows);
        const Index column = header.is_vector ? 0 : index(words, "column", header.columns);
        const double value = header.is_pattern ? 1 : words.number();
        if (!is_filler(words)) reject("{} follows a complete entry", in_quotes(words.word()));
        if (header.symmetry == Symmetry::Skew && row == column && value != 0) {
          reject("a skew-symmetric matrix has zeros on its diagonal");
        }
        if (header.symmetry != Symmetry::General && row != column) in_triangle[row < column] = 1;
        entries.add(row, column, value);
        ++listed;
      },
      [] {});
  if (text.comm().max(in_triangle) == std::array<double, 2>{1, 1}) {
    reject(
        "{}: the banner says symmetric, but both triangles hold entries, which could count "
        "twice; keep one triangle, or change the banner to 'general'",
        text.path());
  }
  return text.comm().count(listed);
}

/// The same for an array, which lists its columns from the top, or from the diagonal down.
Index read_array(SharedText& text, const Header& header, Entries& entries) {
  Ordinals ordinals(text.comm());
  RoundEntries round(entries);
  const auto top_of = [&](Index column) {
    if (header.symmetry == Symmetry::General) return Index{0};
    return header.symmetry == Symmetry::Skew ? column + 1 : column;
  };
  Index column = 0;
  Index column_start = 0;
  text.deal(
      [&](std::string_view line) {
        for (Words words(line); !is_filler(words);) round.add(ordinals.take(), 0, words.number());
      },
      [&] {
        const Index first = ordinals.end_round();
        round.settle([&](Entry& entry) {
          const Index ordinal = first + entry.row;
          while (column < header.columns &&
                 ordinal >= column_start + header.rows - top_of(column)) {
            column_start += header.rows - top_of(column++);
          }
          entry.row = static_cast<PetscInt>(top_of(column) + ordinal - column_start);
          entry.column = static_cast<PetscInt>(column);
        });
      });
  return ordinals.total();
}

void add_other_triangle(Entries& entries, double sign) {
  Entries mirrored{entries.comm};
  entries.for_each([&](const Entry& entry) {
    if (entry.row != entry.column) mirrored.add(entry.column, entry.row, sign * entry.value);
  });
  std::ranges::move(mirrored.batches, std::back_inserter(entries.batches));
}

}  // namespace

bool is_matrix_market(std::string_view preview) {
  bool found = false;
  bool is_past_comments = false;
  for_each_line(preview, [&](std::string_view line) {
    if (found || is_past_comments) return;
    Words words(line);
    found = is_banner(line);
    is_past_comments = !is_filler(words) && words.peek() != '#';
  });
  return found;
}

Entries read_matrix_market(SharedText& text) {
  const Header header = read_header(text);
  if (text.plain_size() && 2 * header.stored > static_cast<double>(*text.plain_size()) + 1) {
    reject(
        "{}: the size line promises {:.0f} entries, more than {} bytes can hold; is the file cut "
        "off?",
        text.path(), header.stored, *text.plain_size());
  }
  require_room(text.comm(), text.path(), static_cast<double>(header.rows),
               static_cast<double>(header.columns), header.stored);
  Entries entries{text.comm(), header.rows, header.columns};
  const auto listed =
      static_cast<double>(header.is_array ? read_array(text, header, entries)
                                          : read_coordinates(text, header, entries));
  if (listed != header.stored) {
    reject("{}: the size line promises {:.0f} entries, but the file lists {:.0f}{}", text.path(),
           header.stored, listed, listed < header.stored ? "; is it cut off?" : "");
  }
  if (header.symmetry != Symmetry::General) {
    add_other_triangle(entries, header.symmetry == Symmetry::Skew ? -1 : 1);
  }
  return entries;
}

void write_matrix_market(OutputFile& file, Mat matrix) {
  const Layout rows = row_layout(matrix);
  std::string lines;
  Index count = 0;
  for_each_nonzero(matrix, [&](std::size_t i, Index j, double value) {
    fmt::format_to(std::back_inserter(lines), FMT_COMPILE("{} {} {}\n"), rows.global(i) + 1, j + 1,
                   value);
    ++count;
  });
  file.append_once(fmt::format("%%MatrixMarket matrix coordinate real general\n{} {} {}\n",
                               rows.size(), column_layout(matrix).size(),
                               rows.comm().count(count)));
  file.append(lines);
}

void write_matrix_market(OutputFile& file, const Layout& layout, std::span<const double> values) {
  file.append_once(fmt::format("%%MatrixMarket matrix array real general\n{} 1\n", layout.size()));
  file.append(number_lines(values));
}

}  // namespace saddle
