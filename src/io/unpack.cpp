// Boost's filters take a cut-off zstd stream for a whole one, and refuse a padded gzip file, so all
// but bzip2 go straight to their libraries.

#include "io/unpack.hpp"

#include <zlib.h>
#ifdef SADDLE_HAVE_LZMA
#include <lzma.h>
#endif
#ifdef SADDLE_HAVE_ZSTD
#include <zstd.h>
#endif

#include <boost/iostreams/filter/bzip2.hpp>
#include <boost/iostreams/filtering_streambuf.hpp>
#include <memory>
#include <vector>

#include "parallel/fail.hpp"

namespace saddle {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t buffer_bytes = 1U << 16U;
[[maybe_unused]] constexpr int most_window_bits = 30;

void require_sound(bool is_sound) {
  if (!is_sound) throw std::ios::failure("damaged");
}

/// Decodes streams that follow one another, as parallel compressors write them.
class Codec {
 public:
  explicit Codec(ByteSource packed) : packed_(std::move(packed)) {}
  Codec(const Codec&) = delete;
  Codec& operator=(const Codec&) = delete;
  virtual ~Codec() = default;

  std::size_t read(std::span<char> out) {
    std::span<char> room = out.first(std::min<std::size_t>(out.size(), 1U << 30U));
    while (room.data() == out.data() && !room.empty()) {
      if (in_.empty()) in_ = std::span(buffer_).first(packed_(buffer_));
      if (is_between_streams_ && in_.empty()) break;
      if (is_between_streams_ && !skip_padding()) continue;
      const bool is_starved = in_.empty();
      is_between_streams_ = decode(in_, room);
      require_sound(!is_starved || is_between_streams_ || room.data() != out.data());
    }
    return room.data() - out.data();
  }

 protected:
  /// Takes from `in` and fills `out`, shortening both. At a stream's end it gets ready for another,
  /// and returns true.
  virtual bool decode(std::span<char>& in, std::span<char>& out) = 0;

  /// For zlib and liblzma, whose streams have the same fields.
  template <class Stream, class Step>
  static auto run(Stream& stream, std::span<char>& in, std::span<char>& out, const Step& step) {
    stream.next_in = reinterpret_cast<unsigned char*>(in.data());
    stream.avail_in = in.size();
    stream.next_out = reinterpret_cast<unsigned char*>(out.data());
    stream.avail_out = out.size();
    const auto code = step();
    in = in.last(stream.avail_in);
    out = out.last(stream.avail_out);
    return code;
  }

 private:
  // Tapes and block devices pad with zeros, and editors add a line end.
  bool skip_padding() {
    while (!in_.empty() && "\0\r\n "sv.find(in_[0]) != std::string_view::npos) in_ = in_.subspan(1);
    return !in_.empty();
  }

  ByteSource packed_;
  std::vector<char> buffer_ = std::vector<char>(buffer_bytes);
  std::span<char> in_;
  bool is_between_streams_ = false;
};

class Deflate final : public Codec {
 public:
  explicit Deflate(ByteSource packed) : Codec(std::move(packed)) {
    constexpr int either_header = 32;  // gzip's or zlib's
    if (inflateInit2(&stream_, MAX_WBITS + either_header) != Z_OK) throw std::bad_alloc();
  }
  ~Deflate() override { inflateEnd(&stream_); }

 private:
  bool decode(std::span<char>& in, std::span<char>& out) override {
    const int code = run(stream_, in, out, [&] { return inflate(&stream_, Z_NO_FLUSH); });
    require_sound(code == Z_OK || code == Z_STREAM_END);
    return code == Z_STREAM_END && inflateReset(&stream_) == Z_OK;
  }

  z_stream stream_{};
};

#ifdef SADDLE_HAVE_LZMA
class Xz final : public Codec {
 public:
  explicit Xz(ByteSource packed) : Codec(std::move(packed)) { start(); }
  ~Xz() override { lzma_end(&stream_); }

 private:
  void start() {
    require_sound(lzma_stream_decoder(&stream_, 1ULL << most_window_bits, 0) == LZMA_OK);
  }

  bool decode(std::span<char>& in, std::span<char>& out) override {
    const lzma_ret code = run(stream_, in, out, [&] { return lzma_code(&stream_, LZMA_RUN); });
    require_sound(code == LZMA_OK || code == LZMA_STREAM_END);
    if (code == LZMA_STREAM_END) start();
    return code == LZMA_STREAM_END;
  }

  lzma_stream stream_{};
};
#else
using Xz = void;
#endif

#ifdef SADDLE_HAVE_ZSTD
class Zstd final : public Codec {
 public:
  explicit Zstd(ByteSource packed) : Codec(std::move(packed)) {
    if (!context_) throw std::bad_alloc();
    ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax, most_window_bits);
  }

 private:
  bool decode(std::span<char>& in, std::span<char>& out) override {
    ZSTD_inBuffer from{in.data(), in.size(), 0};
    ZSTD_outBuffer to{out.data(), out.size(), 0};
    const std::size_t wanted = ZSTD_decompressStream(context_.get(), &to, &from);
    require_sound(ZSTD_isError(wanted) == 0);
    in = in.subspan(from.pos);
    out = out.subspan(to.pos);
    return wanted == 0;
  }

  std::unique_ptr<ZSTD_DCtx, std::size_t (*)(ZSTD_DCtx*)> context_{ZSTD_createDCtx(),
                                                                   ZSTD_freeDCtx};
};
#else
using Zstd = void;
#endif

template <class Kind>
Unpacked decoded(std::string_view name, const ByteSource& packed) {
  if constexpr (std::is_void_v<Kind>) {
    reject("the file is compressed with {0}, and Saddle was built without it; run {0} -d first",
           name);
  } else {
    return {name, [codec = std::make_shared<Kind>(packed)](std::span<char> out) {
              return codec->read(out);
            }};
  }
}

Unpacked from_bzip2(const ByteSource& packed) {
  namespace io = boost::iostreams;
  struct Device : io::source {
    ByteSource bytes;

    std::streamsize read(char* out, std::streamsize most) const {
      const std::size_t count = bytes({out, static_cast<std::size_t>(most)});
      return count > 0 ? static_cast<std::streamsize>(count) : -1;
    }
  };
  const auto chain = std::make_shared<io::filtering_istreambuf>();
  chain->push(io::bzip2_decompressor(false, buffer_bytes), buffer_bytes);
  chain->push(Device{{}, packed}, buffer_bytes);
  return {"bzip2", [chain](std::span<char> out) {
            return static_cast<std::size_t>(chain->sgetn(out.data(), std::ssize(out)));
          }};
}

}  // namespace

std::optional<Unpacked> unpack(std::string_view first_bytes, const ByteSource& packed) {
  if (first_bytes.starts_with("\x1F\x8B")) return decoded<Deflate>("gzip", packed);
  if (first_bytes.starts_with("BZh") && first_bytes.find("1AY&") == 4) return from_bzip2(packed);
  if (first_bytes.starts_with("\xFD\x37zXZ")) return decoded<Xz>("xz", packed);
  const bool has_skippable_frame = first_bytes.starts_with("P*M\x18");
  if (first_bytes.starts_with("\x28\xB5\x2F\xFD") || has_skippable_frame)
    return decoded<Zstd>("zstd", packed);
  return std::nullopt;
}

ByteSource inflate_zlib(const ByteSource& packed) { return decoded<Deflate>("zlib", packed).bytes; }

}  // namespace saddle
