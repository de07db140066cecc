#include "io/numbers.hpp"

#include "support/support.hpp"

namespace saddle::test {
namespace {

TEST(Words, ReadWholeNumbersOfEveryLength) {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    const auto value = static_cast<Index>(random() >> (5 + random() % 59));
    const std::string line = std::string(random() % 3, '0') + std::to_string(value) +
                             (trial % 2 == 0 ? " " : "\t") + "7" + std::string(random() % 9, ' ');
    Words words(line);
    ASSERT_EQ(words.whole(), value) << line;
    ASSERT_EQ(words.whole(), 7) << line;
  }
}

TEST(Words, RefuseAnyOtherByteInsideAWholeNumber) {
  for (int code = 0; code < 256; ++code) {
    const auto byte = static_cast<char>(code);
    if (is_blank(byte) || std::string_view("0123456789eEdD").find(byte) != std::string::npos)
      continue;
    const std::string line = std::string("12") + byte + "4 5 6.789";
    EXPECT_THROW(Words(line).whole(), InputError) << code;
  }
}

}  // namespace
}  // namespace saddle::test
