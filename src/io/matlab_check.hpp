#pragma once

#include <string>

namespace saddle {

/// Whether the sizes in a .mat file of version 5 to 7 agree with each other and with the file's
/// length, and its checksums hold. matio trusts them, and would pad a cut-off array without a word.
/// A file of version 7.3 is HDF5, which has checks of its own, and passes.
bool is_whole_matlab_file(const std::string& path);

}  // namespace saddle
