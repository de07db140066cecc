#include "io/shared_text.hpp"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "parallel/layout.hpp"
#include "saddle/error.hpp"

namespace saddle {
namespace {

constexpr std::size_t header_bytes = 1U << 16U;
constexpr std::size_t block_bytes = 1U << 20U;
constexpr std::size_t round_bytes = 1U << 26U;

}  // namespace

SharedText::SharedText(Comm comm, std::string path) : comm_(comm), path_(std::move(path)) {
  Index size = -1;
  comm_.on_root([&] {
    stream_ = std::make_unique<TextStream>(path_);
    compression_ = stream_->compression();
    if (stream_->is_plain()) size = static_cast<Index>(std::filesystem::file_size(path_));
  });
  comm_.broadcast(compression_);
  size = comm_.broadcast_value(size);
  if (size >= 0) plain_size_ = size;
}

bool SharedText::fetch() {
  std::string block;
  comm_.on_root([&] { block = stream_->next_block(header_bytes); });
  comm_.broadcast(block);
  buffer_.erase(0, std::exchange(next_, 0));
  buffer_ += block;
  return !block.empty();
}

std::string_view SharedText::preview() {
  const auto rest = [&] { return std::string_view(buffer_).substr(next_); };
  const auto is_enough = [&] {
    return rest().size() >= round_bytes ||
           (rest().size() >= header_bytes && std::ranges::count(rest(), '\n') >= 20);
  };
  while (!is_enough() && fetch()) {
  }
  return rest();
}

std::optional<std::string_view> SharedText::next_line() {
  if (next_ == buffer_.size() && !fetch()) return std::nullopt;
  const std::size_t begin = std::exchange(next_, buffer_.find('\n', next_) + 1);
  ++lines_;
  return std::string_view(buffer_).substr(begin, next_ - 1 - begin);
}

void SharedText::at_current_line(FunctionRef<void()> parse) const {
  try {
    parse();
  } catch (const InputError& error) {
    reject_at(path_, std::max<Index>(lines_, 1), error.what());
  }
}

// A rank learns its line numbers only when the ranks before it have counted theirs.
void SharedText::run_round(FunctionRef<std::string()> next_block,
                           FunctionRef<void(std::string_view)> parse) {
  Index lines = 0;
  std::optional<std::string> complaint;
  comm_.agree([&] {
    for (std::string block; !complaint && !(block = next_block()).empty();) {
      try {
        for_each_line(block, [&](std::string_view line) {
          ++lines;
          parse(line);
        });
      } catch (const InputError& error) {
        complaint = error.what();
      }
    }
  });
  const Index before = lines_ + comm_.offset(lines);
  comm_.agree([&] {
    if (complaint) reject_at(path_, before + lines, *complaint);
  });
  lines_ += comm_.count(lines);
}

void SharedText::deal(FunctionRef<void(std::string_view)> parse, FunctionRef<void()> end_round) {
  const auto run_block = [&](std::string block) {
    run_round([&] { return std::exchange(block, {}); }, parse);
    end_round();
  };
  if (next_ == buffer_.size()) fetch();
  run_block(comm_.is_root() ? buffer_.substr(next_) : std::string());
  next_ = buffer_.size();

  if (plain_size_) {
    const Index first = comm_.broadcast_value(comm_.is_root() ? stream_->position() : 0);
    if (first >= *plain_size_) return;
    const Layout bytes = Layout::even(comm_, *plain_size_ - first);
    std::optional<TextStream> range;
    comm_.agree([&] { range.emplace(path_, first + bytes.begin(), first + bytes.end()); });
    run_round([&] { return range->next_block(block_bytes); }, parse);
    return end_round();
  }

  while (true) {
    std::string blocks;
    std::vector<int> sizes(comm_.size(), 0);
    comm_.on_root([&] {
      for (int& size : sizes) {
        if (blocks.size() >= round_bytes) break;
        const std::string block = stream_->next_block(block_bytes);
        size = static_cast<int>(block.size());
        blocks += block;
      }
    });
    if (!comm_.any(!blocks.empty())) return;
    const std::vector<char> mine = comm_.exchange<char>(blocks, sizes);
    run_block({mine.begin(), mine.end()});
  }
}

}  // namespace saddle
