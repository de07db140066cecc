#include "io/numbers.hpp"

#include <algorithm>
#include <limits>

#include "parallel/fail.hpp"

namespace saddle {
namespace {

constexpr std::string_view no_break_space = "\xC2\xA0";
constexpr std::string_view unicode_minus = "\xE2\x88\x92";

std::optional<double> parse_plain(std::string_view word) {
  double value = 0;
  const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (word.empty() || stop != word.data() + word.size()) return std::nullopt;
  if (error != std::errc::result_out_of_range) return value;
  const std::size_t exponent = word.find_first_of("eE");
  const bool is_tiny = exponent != std::string_view::npos && word[exponent + 1] == '-';
  return (word[0] == '-' ? -1 : 1) * (is_tiny ? 0 : std::numeric_limits<double>::infinity());
}

}  // namespace

std::string_view trim(std::string_view text) {
  for (std::size_t size = 0; size != text.size();) {
    size = text.size();
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
    if (text.starts_with(no_break_space)) text.remove_prefix(no_break_space.size());
    if (text.ends_with(no_break_space)) text.remove_suffix(no_break_space.size());
  }
  return text;
}

std::string lowercase(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return result;
}

std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> result;
  for (Words words(text); !words.empty();) result.push_back(words.word());
  return result;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t longest = 60;
  std::string shown(text.substr(0, longest));
  std::ranges::replace_if(
      shown, [](char c) { return static_cast<unsigned char>(c) < ' ' || c == '\x7F'; }, '?');
  return fmt::format("'{}{}'", shown, text.size() > longest ? "..." : "");
}

std::string listed(std::span<const std::string> items) {
  constexpr std::size_t most = 8;
  std::string text;
  for (std::size_t k = 0; k < items.size(); ++k) {
    if (k == most) return text + fmt::format(" and {} more", items.size() - most);
    if (k > 0) text += k + 1 == items.size() ? " and " : ", ";
    text += items[k];
  }
  return text;
}

std::string counted(Index count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::optional<double> parse_number(std::string_view word) {
  if (const auto value = parse_plain(word)) return value;
  std::string plain(trim(word));
  for (std::size_t at = 0; (at = plain.find(unicode_minus, at)) != std::string::npos;) {
    plain.erase(at + 1, unicode_minus.size() - 1)[at] = '-';
  }
  if (plain.starts_with('+') && !plain.starts_with("+-")) plain.erase(0, 1);
  if (const std::size_t at = plain.find_first_of("dD"); at != std::string::npos) plain[at] = 'e';
  return parse_plain(plain);
}

std::optional<Index> parse_whole(std::string_view word) {
  const auto value = parse_number(word);
  if (!value || *value != std::floor(*value) || std::abs(*value) > 9e18) return std::nullopt;
  Index exact = 0;  // a double rounds whole numbers above 2^53
  const char* end = word.data() + word.size();
  return std::from_chars(word.data(), end, exact).ptr == end ? exact : static_cast<Index>(*value);
}

double finite_number(std::string_view word) {
  if (word.empty()) reject("a number is missing; is the file cut off?");
  const auto value = parse_number(word);
  if (!value) {
    reject("{} is not a number{}", in_quotes(word),
           word.find(',') != std::string_view::npos ? "; write decimals with a point" : "");
  }
  if (std::isnan(*value)) reject("{} is NaN, and only finite numbers can be used", in_quotes(word));
  if (std::isinf(*value)) reject("{} is not finite", in_quotes(word));
  return *value;
}

std::string number_lines(std::span<const double> values) {
  std::string lines;
  std::array<char, 32> digits{};
  for (const double value : values) {
    lines.append(digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr) += '\n';
  }
  return lines;
}

Index whole_number(std::string_view word) {
  if (word.empty()) reject("an index is missing; is the file cut off?");
  const auto value = parse_whole(word);
  if (!value) reject("{} is not a whole number", in_quotes(word));
  return *value;
}

}  // namespace saddle
