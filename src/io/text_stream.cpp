#include "io/text_stream.hpp"

#include <iconv.h>
#include <unistd.h>

#include <algorithm>
#include <boost/iostreams/filter/bzip2.hpp>
#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filtering_streambuf.hpp>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <optional>
#include <utility>

#include "parallel/fail.hpp"

namespace saddle {
namespace {

namespace io = boost::iostreams;
using namespace std::string_view_literals;

/// A source whose first bytes can be looked at, also when it is a pipe.
class Lookahead : public io::source {
 public:
  explicit Lookahead(std::streambuf& source) : source_(&source), head_(8, '\0') {
    head_.resize(source.sgetn(head_.data(), std::ssize(head_)));
  }

  const std::string& head() const { return head_; }
  void skip(std::size_t bytes) { next_ = bytes; }

  std::streamsize read(char* out, std::streamsize most) {
    std::streamsize count = 0;
    while (count < most && next_ < head_.size()) out[count++] = head_[next_++];
    count += source_->sgetn(out + count, most - count);
    return count > 0 ? count : -1;
  }

 private:
  std::streambuf* source_;
  std::string head_;
  std::size_t next_ = 0;
};

struct Encoding {
  const char* name = nullptr;  // null for UTF-8 and the legacy code pages
  std::size_t mark_bytes = 0;
};

Encoding detect_encoding(std::string_view head) {
  if (head.starts_with("\xEF\xBB\xBF")) return {nullptr, 3};
  if (head.starts_with("\xFF\xFE\0\0"sv)) return {"UTF-32LE", 4};
  if (head.starts_with("\0\0\xFE\xFF"sv)) return {"UTF-32BE", 4};
  if (head.starts_with("\xFF\xFE")) return {"UTF-16LE", 2};
  if (head.starts_with("\xFE\xFF")) return {"UTF-16BE", 2};
  if (head.size() < 4) return {};
  if (head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0) return {"UTF-16LE", 0};
  if (head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0) return {"UTF-16BE", 0};
  return {};
}

const char* unsupported_container(std::string_view head) {
  if (head.starts_with("PK\x03\x04")) return "a zip archive, such as .npz or .xlsx";
  if (head.starts_with("\xFD\x37zXZ")) return "compressed with xz";
  if (head.starts_with("\x28\xB5\x2F\xFD")) return "compressed with zstd";
  if (head.starts_with("\x89HDF")) return "an HDF5 file";
  return nullptr;
}

void unify_line_ends(std::string& block) {
  if (block.find('\r') == std::string::npos) return;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < block.size(); ++i) {
    if (block[i] == '\r' && block[i + 1] == '\n') continue;
    block[kept++] = block[i] == '\r' ? '\n' : block[i];
  }
  block.resize(kept);
}

}  // namespace

class TextStream::Decoder {
 public:
  explicit Decoder(const std::string& path) {
    open(path);
    Lookahead raw(file_);
    if (const char* container = unsupported_container(raw.head())) {
      reject("{}: the file is {}; unpack or export it first (gzip and bzip2 are read as they are)",
             path, container);
    }
    if (raw.head().starts_with("\x1F\x8B")) {
      inflated_.push(io::gzip_decompressor(io::gzip::default_window_bits, buffer_bytes),
                     buffer_bytes);
    } else if (raw.head().starts_with("BZh") && raw.head().find("1AY&", 4) == 4) {
      inflated_.push(io::bzip2_decompressor(false, buffer_bytes), buffer_bytes);
    }
    const bool is_compressed = !inflated_.empty();
    if (is_compressed) inflated_.push(raw, buffer_bytes);
    text_.emplace(is_compressed ? Lookahead(inflated_) : raw);

    const Encoding encoding = detect_encoding(text_->head());
    text_->skip(encoding.mark_bytes);
    mark_bytes = encoding.mark_bytes;
    if (encoding.name != nullptr) converter_.reset(iconv_open("UTF-8", encoding.name));
    is_plain = !is_compressed && !converter_ && std::filesystem::is_regular_file(path);
  }

  Decoder(const std::string& path, Index offset) : is_plain(true) {
    open(path);
    file_.pubseekpos(offset);
    text_.emplace(file_);
  }

  /// Appends up to about `bytes` of text. False at the end of the file.
  bool append(std::string& out, std::size_t bytes) {
    std::string& target = converter_ ? wide_ : out;
    const std::size_t before = target.size();
    target.resize(before + bytes);
    const std::streamsize count = text_->read(&target[before], static_cast<std::streamsize>(bytes));
    target.resize(before + std::max<std::streamsize>(count, 0));
    if (converter_) convert(out, count < 0);
    return count > 0;
  }

  bool is_plain = false;
  std::size_t mark_bytes = 0;

 private:
  static constexpr std::streamsize buffer_bytes = 1 << 16;

  void open(const std::string& path) {
    require_readable(path);
    if (file_.open(path, std::ios::in | std::ios::binary) == nullptr) {
      reject("{}: cannot open the file: {}", path, std::strerror(errno));
    }
  }

  void convert(std::string& out, bool is_last) {
    std::size_t in_left = wide_.size();
    std::size_t out_left = 2 * in_left;
    const std::size_t before = out.size();
    out.resize(before + out_left);
    char* from = wide_.data();
    char* to = &out[before];
    errno = 0;
    iconv(converter_.get(), &from, &in_left, &to, &out_left);
    if (in_left > 0 && (errno == EILSEQ || is_last)) throw std::ios::failure("broken UTF-16");
    out.resize(out.size() - out_left);
    wide_.erase(0, wide_.size() - in_left);
  }

  std::filebuf file_;
  io::filtering_istreambuf inflated_;
  std::optional<Lookahead> text_;
  std::unique_ptr<void, int (*)(iconv_t)> converter_{nullptr, iconv_close};
  std::string wide_;
};

namespace {

template <class Work>
auto decoding(const std::string& path, const Work& work) {
  try {
    return work();
  } catch (const std::ios::failure&) {
    reject("{}: the file is damaged or cut off, so it cannot be decoded", path);
  }
}

}  // namespace

TextStream::TextStream(const std::string& path)
    : path_(path),
      decoder_(decoding(path, [&] { return std::make_unique<Decoder>(path); })),
      position_(static_cast<Index>(decoder_->mark_bytes)) {}

// The line that holds byte begin-1 belongs to the range before this one.
TextStream::TextStream(const std::string& path, Index begin, Index end)
    : path_(path),
      decoder_(std::make_unique<Decoder>(path, begin - 1)),
      position_(begin - 1),
      end_(end) {
  const std::size_t skipped = line_end_from(0);
  pending_.erase(0, skipped);
  position_ += static_cast<Index>(skipped);
}

TextStream::~TextStream() = default;

bool TextStream::is_plain() const { return decoder_->is_plain; }

bool TextStream::fill(std::size_t bytes) {
  return decoding(path_, [&] { return decoder_->append(pending_, bytes); });
}

// Just past the end of the line that holds byte `from` of the pending text, reading on as needed.
std::size_t TextStream::line_end_from(std::size_t from) {
  constexpr std::size_t piece = 1U << 12U;
  const auto has_byte = [&](std::size_t at) {
    while (at >= pending_.size()) {
      // Reads grow with the text so far, so that a small file needs no large buffer.
      if (!fill(std::min(at - pending_.size(), 4 * pending_.size()) + piece)) return false;
    }
    return true;
  };
  for (std::size_t at = from; has_byte(at); ++at) {
    if (pending_[at] == '\n') return at + 1;
    if (pending_[at] == '\r') return at + (has_byte(at + 1) && pending_[at + 1] == '\n' ? 2 : 1);
    if (at - from > longest_line) {
      reject("{}: a line is longer than the limit of {} MiB", path_, longest_line >> 20U);
    }
  }
  return pending_.size();
}

std::string TextStream::next_block(std::size_t bytes) {
  if (end_ >= 0 && position_ >= end_) return {};
  if (end_ >= 0) bytes = std::min(bytes, static_cast<std::size_t>(end_ - position_));
  const std::size_t size = line_end_from(bytes - 1);
  std::string block = std::exchange(pending_, pending_.substr(size));
  block.resize(size);
  position_ += static_cast<Index>(size);
  if (block.ends_with('\x1A')) block.pop_back();  // the end-of-file mark of DOS
  if (block.find('\0') != std::string::npos) {
    reject(
        "{}: the file holds zero bytes, so it is damaged or in a binary format that is not known",
        path_);
  }
  unify_line_ends(block);
  if (!block.empty() && block.back() != '\n') block += '\n';
  return block;
}

void require_readable(const std::string& path) {
  if (access(path.c_str(), R_OK) != 0) {
    reject("{}: cannot read the file: {}", path, std::strerror(errno));
  }
  if (std::filesystem::is_directory(path)) reject("{}: this is a folder, not a file", path);
}

void reject_at(std::string_view path, Index line, std::string_view message) {
  reject("{}, line {}: {}", path, line, message);
}

}  // namespace saddle
