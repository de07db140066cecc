#pragma once

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "parallel/comm.hpp"

namespace saddle {

// Words and numbers as people type them, whatever the locale.

constexpr bool is_blank(char c) {
  return c <= ' ' && (c == ' ' || c == '\t' || c == '\f' || c == '\v');
}

/// Also drops no-break spaces.
std::string_view trim(std::string_view text);
std::string lowercase(std::string_view text);
std::vector<std::string_view> split_words(std::string_view text);

/// `text` in quotes for a message, shortened and without control characters.
std::string in_quotes(std::string_view text);

/// "a, b and c", or for many items the first few and the count of the rest.
std::string listed(std::span<const std::string> items);

/// "1 row" or "2 rows".
std::string counted(Index count, std::string_view noun);

/// Takes +1, 1., .5, 1D+03, a Unicode minus, inf and nan. The whole word must be the number.
std::optional<double> parse_number(std::string_view word);

/// A whole number, which may be written as 1e6.
std::optional<Index> parse_whole(std::string_view word);

/// Both throw InputError.
double finite_number(std::string_view word);
Index whole_number(std::string_view word);

/// One value a line, with the fewest digits that read back exactly.
std::string number_lines(std::span<const double> values);

/// Takes a line apart from the left. The readers' inner loops run through it.
class Words {
 public:
  explicit Words(std::string_view line) : next_(line.data()), end_(line.data() + line.size()) {}

  bool empty() {
    while (next_ != end_ && is_blank(*next_)) ++next_;
    return next_ == end_;
  }

  /// The next character, if there are more words.
  char peek() const { return *next_; }

  std::string_view word() {
    if (empty()) return {};
    const char* begin = next_;
    while (next_ != end_ && !is_blank(*next_)) ++next_;
    return {begin, next_};
  }

  double number() {
    if (empty()) return finite_number({});
    double value = 0;
    const auto [stop, error] = std::from_chars(next_, end_, value);
    if (error != std::errc() || !ends_word(stop) || !std::isfinite(value))
      return finite_number(word());
    next_ = stop;
    return value;
  }

  Index whole() {
    constexpr std::ptrdiff_t safe_digits = 18;
    if (empty()) return whole_number({});
    if (const auto value = short_whole()) return *value;
    const char* stop = next_;
    const char* limit = next_ + std::min(end_ - next_, safe_digits);
    Index value = 0;
    for (; stop != limit && static_cast<unsigned>(*stop - '0') < 10; ++stop)
      value = 10 * value + (*stop - '0');
    if (!ends_word(stop)) return whole_number(word());
    next_ = stop;
    return value;
  }

 private:
  /// Up to seven digits, all at once: a loop would mispredict its end on every other index.
  std::optional<Index> short_whole() {
    constexpr std::uint64_t each_byte = 0x0101010101010101;
    if (end_ - next_ < 8 || std::endian::native != std::endian::little) return std::nullopt;
    std::uint64_t bytes = 0;
    std::memcpy(&bytes, next_, sizeof bytes);
    bytes ^= '0' * each_byte;
    const int digits = std::countr_zero((bytes | (bytes + 6 * each_byte)) & 0xF0 * each_byte) / 8;
    if (digits == 0 || digits == 8 || !is_blank(next_[digits])) return std::nullopt;
    next_ += digits;
    bytes <<= 64 - 8 * digits;
    bytes = (10 * bytes + (bytes >> 8U)) & 0x00FF00FF00FF00FFU;
    bytes = (100 * bytes + (bytes >> 16U)) & 0x0000FFFF0000FFFFU;
    return static_cast<Index>((10000 * bytes + (bytes >> 32U)) & 0xFFFFFFFFU);
  }

  bool ends_word(const char* at) const { return at == end_ || is_blank(*at); }

  const char* next_;
  const char* end_;
};

}  // namespace saddle
