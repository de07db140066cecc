#pragma once

#include "io/matrix_file.hpp"
#include "io/shared_text.hpp"

namespace saddle {

bool is_libsvm(std::string_view preview);

/// Collective. Unless the base is given, indices count from 0 if one of them is 0, and else from 1.
MatrixFile read_libsvm(SharedText& text, std::optional<int> index_base);

}  // namespace saddle
