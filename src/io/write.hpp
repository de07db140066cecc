#pragma once

#include "io/output_file.hpp"
#include "parallel/petsc.hpp"

namespace saddle {

enum class Format { MatrixMarket, Petsc, Npy, Csv, Text };

/// The format that a name's ending asks for. Throws InputError for an unknown one.
Format format_of(const std::filesystem::path& path);

/// Both are collective.
void write_matrix(OutputFile& file, Format format, Mat matrix);
void write_vector(OutputFile& file, Format format, Vec vector);

/// Collective. Writes a whole file, in the format of its ending.
void save(const std::filesystem::path& path, Mat matrix);
void save(const std::filesystem::path& path, Vec vector);

}  // namespace saddle
