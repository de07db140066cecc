#pragma once

#include <filesystem>
#include <string_view>

#include "io/descriptor.hpp"
#include "parallel/comm.hpp"

namespace saddle {

/// A file that all ranks write together. It takes its name only on `commit`, so a crash
/// or a full disk never leaves half a file or spoils an earlier one. A name that ends in .gz or
/// .bz2 is compressed. All calls are collective, and throw Error.
class OutputFile {
 public:
  OutputFile(const Comm& comm, std::filesystem::path path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  /// Every rank's bytes, in rank order.
  void append(std::string_view bytes);
  /// The root's bytes only.
  void append_once(std::string_view bytes) { append(comm_.is_root() ? bytes : ""); }

  /// Puts the bytes on the disk, still under the temporary name.
  void finish();
  void commit();

 private:
  [[noreturn]] void fail_to_write() const;

  Comm comm_;
  std::filesystem::path path_;
  std::filesystem::path partial_;
  Descriptor file_;
  Index size_ = 0;
};

/// Collective. Writes the root's text as a whole file.
void save_text(const Comm& comm, const std::filesystem::path& path, std::string_view text);

/// Collective. Creates a folder if need be, and throws InputError unless files can be written
/// there.
void prepare_folder(const Comm& comm, const std::filesystem::path& folder);

/// Renames a file or a folder, and makes the new name survive a power cut. Not collective.
void rename_durably(const std::filesystem::path& from, const std::filesystem::path& to);

}  // namespace saddle
