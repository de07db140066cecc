#include "io/output_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <boost/iostreams/device/back_inserter.hpp>
#include <boost/iostreams/filter/bzip2.hpp>
#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filtering_streambuf.hpp>
#include <cstring>

#include "parallel/fail.hpp"

namespace saddle {
namespace {

namespace fs = std::filesystem;
namespace io = boost::iostreams;

// Both formats allow streams to follow one another, so each rank compresses its own piece.
template <class Compressor>
std::string compress(std::string_view bytes) {
  std::string packed;
  if (bytes.empty()) return packed;
  io::filtering_ostreambuf stream;
  stream.push(Compressor());
  stream.push(io::back_inserter(packed));
  stream.sputn(bytes.data(), std::ssize(bytes));
  stream.reset();
  return packed;
}

}  // namespace

OutputFile::OutputFile(const Comm& comm, fs::path path)
    : comm_(comm), path_(std::move(path)), partial_(path_.string() + ".partial") {
  comm_.on_root([&] {
    if (!file_.open(partial_, O_WRONLY | O_CREAT | O_TRUNC))
      fail("{}: cannot write the file: {}", path_.string(), std::strerror(errno));
  });
  // With O_EXCL the server is asked, whatever this node remembers. If the file can be made, the
  // root's is not visible here, and this rank's bytes would be lost.
  comm_.agree([&] {
    if (comm_.is_root()) return;
    const bool is_elsewhere = Descriptor().open(partial_, O_WRONLY | O_CREAT | O_EXCL);
    if (is_elsewhere) fs::remove(partial_);
    if (is_elsewhere || !file_.open(partial_, O_WRONLY | O_CREAT))
      fail("{}: not all ranks can write the file; is it on a shared file system?", path_.string());
  });
}

void OutputFile::fail_to_write() const {
  fail("{}: writing failed ({}); is the disk full?", path_.string(), std::strerror(errno));
}

OutputFile::~OutputFile() {
  std::error_code ignored;
  if (comm_.is_root()) fs::remove(partial_, ignored);
}

void OutputFile::append(std::string_view bytes) {
  std::string packed;
  if (path_.extension() == ".gz") bytes = packed = compress<io::gzip_compressor>(bytes);
  if (path_.extension() == ".bz2") bytes = packed = compress<io::bzip2_compressor>(bytes);
  const Index offset = size_ + comm_.offset(std::ssize(bytes));
  size_ += comm_.count(std::ssize(bytes));
  comm_.agree([&] {
    if (!file_.write(offset, bytes)) fail_to_write();
  });
}

void OutputFile::finish() {
  comm_.agree([&] {
    if (file_.is_open() && !file_.sync_and_close()) fail_to_write();
  });
}

void OutputFile::commit() {
  finish();
  comm_.on_root([&] { rename_durably(partial_, path_); });
}

void save_text(const Comm& comm, const fs::path& path, std::string_view text) {
  OutputFile file(comm, path);
  file.append_once(text);
  file.commit();
}

void prepare_folder(const Comm& comm, const fs::path& folder) {
  comm.on_root([&] {
    std::error_code error;
    fs::create_directories(folder, error);
    if (error) reject("{}: cannot create the folder: {}", folder.string(), error.message());
    std::string probe = folder / ".write-test-XXXXXX";
    const int file = mkstemp(probe.data());
    if (file < 0)
      reject("{}: cannot write in the folder: {}", folder.string(), std::strerror(errno));
    close(file);
    fs::remove(probe);
  });
}

void rename_durably(const fs::path& from, const fs::path& to) {
  std::error_code error;
  fs::rename(from, to, error);
  if (error) fail("{}: cannot write the file: {}", to.string(), error.message());
  const int folder = open(fs::absolute(to).parent_path().c_str(), O_RDONLY | O_DIRECTORY);
  if (folder < 0) return;
  fsync(folder);
  close(folder);
}

}  // namespace saddle
