#pragma once

#include <span>
#include <string>

#include "parallel/comm.hpp"

namespace saddle {

/// One rank's handle on a file whose ranges the ranks read or write independently. MPI-IO would add
/// nothing to that but its limits: ROMIO takes a colon in a path for a driver's name, and Open MPI
/// aborts on a long path. A call that returns false leaves its cause in errno.
class Descriptor {
 public:
  Descriptor() = default;
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor();

  /// `flags` are those of open(2).
  bool open(const std::string& path, int flags);
  bool is_open() const { return file_ >= 0; }

  /// Negative on failure.
  Index size() const;
  bool read(Index offset, std::span<char> out) const;
  bool write(Index offset, std::span<const char> bytes) const;

  /// Locks the whole file until it is closed. False only if another process holds it.
  bool claim() const;

  /// Puts the bytes on the disk.
  bool sync_and_close();

 private:
  int file_ = -1;
  bool is_on_nfs_ = false;
};

}  // namespace saddle
