#include "io/config_file.hpp"

#include <algorithm>

#include "io/numbers.hpp"
#include "io/shared_text.hpp"

namespace saddle {
namespace {

// Within a line a comment follows a blank, so a path may hold # or ;.
std::string_view without_comment(std::string_view text) {
  for (std::size_t at = 0; at < text.size(); ++at) {
    if ((text[at] == '#' || text[at] == ';') && (at == 0 || is_blank(text[at - 1]))) {
      return trim(text.substr(0, at));
    }
  }
  return text;
}

std::string_view value_in(std::string_view text) {
  if (text.starts_with('"') || text.starts_with('\'')) {
    const std::size_t closing = text.find(text[0], 1);
    if (closing != std::string_view::npos) return text.substr(1, closing - 1);
  }
  return without_comment(text);
}

}  // namespace

void read_config_file(const Comm& comm, const std::string& path,
                      FunctionRef<void(std::string, std::string)> set) {
  SharedText text(comm, path);
  while (const auto next = text.next_line()) {
    const std::string_view line = trim(*next);
    const std::string_view content = without_comment(line);
    if (content.empty() || content.starts_with('[')) continue;
    const std::size_t equals = content.find('=');
    std::string name(trim(content.substr(0, equals)));
    if (name.starts_with("--")) name.erase(0, 2);
    std::ranges::replace(name, '_', '-');
    const std::string value(
        equals == std::string_view::npos ? "yes" : value_in(trim(line.substr(equals + 1))));
    text.at_current_line([&] { set(name, value); });
  }
}

}  // namespace saddle
