#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "io/text_stream.hpp"

namespace saddle {

/// A text file that all ranks read together: each sees the header, and then a share of the rest.
/// All calls are collective, and every InputError names the file and the line.
class SharedText {
 public:
  SharedText(Comm comm, std::string path);

  const Comm& comm() const { return comm_; }
  const std::string& path() const { return path_; }
  const std::string& compression() const { return compression_; }

  /// The whole lines that come next, at least 64 KiB and 20 lines of them if the file has that
  /// many.
  std::string_view preview();

  /// The same line on every rank, valid until the next call. Empty at the end of the file.
  std::optional<std::string_view> next_line();

  /// Runs `parse` on every rank alike, and blames the latest line for an InputError.
  void at_current_line(FunctionRef<void()> parse) const;

  /// The size of a plain file. Empty if the file is compressed, wide or a pipe.
  std::optional<Index> plain_size() const { return plain_size_; }

  /// Gives each remaining line to `parse` on one rank. Ranks read their own byte ranges of a plain
  /// file; otherwise the root sends out bounded blocks. The lines come in rounds of one consecutive
  /// run a rank, in rank order, and `end_round` may communicate.
  void deal(FunctionRef<void(std::string_view)> parse, FunctionRef<void()> end_round);

 private:
  bool fetch();
  void run_round(FunctionRef<std::string()> next_block, FunctionRef<void(std::string_view)> parse);

  Comm comm_;
  std::string path_;
  std::unique_ptr<TextStream> stream_;  // on the root
  std::string compression_;
  std::optional<Index> plain_size_;
  std::string buffer_;
  std::size_t next_ = 0;
  Index lines_ = 0;
};

/// Numbers items in file order, though each rank counts only its own share of a round.
class Ordinals {
 public:
  explicit Ordinals(Comm comm) : comm_(comm) {}

  /// The next item's number within this rank's share.
  Index take() { return in_share_++; }

  /// Collective. Ends the round, and returns the file-wide number of the share's first item.
  Index end_round() {
    const Index first = total_ + comm_.offset(in_share_);
    total_ += comm_.count(in_share_);
    in_share_ = 0;
    return first;
  }

  Index total() const { return total_; }

 private:
  Comm comm_;
  Index in_share_ = 0;
  Index total_ = 0;
};

}  // namespace saddle
