#include "io/descriptor.hpp"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

namespace saddle {
namespace {

/// A length of 0 reaches to the end.
bool lock_range(int file, int command, short type, Index offset, Index length) {
  struct flock range {};
  range.l_type = type;
  range.l_whence = SEEK_SET;
  range.l_start = offset;
  range.l_len = length;
  while (fcntl(file, command, &range) != 0) {
    if (errno != EINTR) return false;
  }
  return true;
}

/// Repeats pread or pwrite, which may do only a part.
template <class Transfer, class Byte>
bool transfer_all(Transfer transfer, int file, Index offset, std::span<Byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t count = transfer(file, bytes.data(), bytes.size(), offset);
    if (count < 0 && errno == EINTR) continue;
    if (count == 0) errno = EIO;
    if (count <= 0) return false;
    bytes = bytes.subspan(count);
    offset += count;
  }
  return true;
}

}  // namespace

Descriptor::~Descriptor() {
  if (is_open()) close(file_);
}

bool Descriptor::open(const std::string& path, int flags) {
  file_ = ::open(path.c_str(), flags | O_CLOEXEC, 0666);
  struct statfs system {};
  is_on_nfs_ = is_open() && fstatfs(file_, &system) == 0 && system.f_type == NFS_SUPER_MAGIC;
  return is_open();
}

Index Descriptor::size() const {
  struct stat facts {};
  return fstat(file_, &facts) == 0 ? facts.st_size : -1;
}

bool Descriptor::read(Index offset, std::span<char> out) const {
  return transfer_all(pread, file_, offset, out);
}

// Without a lock an NFS client may write back whole pages, over the bytes of another node.
bool Descriptor::write(Index offset, std::span<const char> bytes) const {
  const bool is_locked = is_on_nfs_ && !bytes.empty() &&
                         lock_range(file_, F_SETLKW, F_WRLCK, offset, std::ssize(bytes));
  return transfer_all(pwrite, file_, offset, bytes) &&
         (!is_locked || lock_range(file_, F_SETLK, F_UNLCK, offset, std::ssize(bytes)));
}

bool Descriptor::claim() const {
  return lock_range(file_, F_SETLK, F_WRLCK, 0, 0) || (errno != EACCES && errno != EAGAIN);
}

bool Descriptor::sync_and_close() {
  return fsync(file_) == 0 && close(std::exchange(file_, -1)) == 0;
}

}  // namespace saddle
