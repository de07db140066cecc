#pragma once

#include "io/output_file.hpp"
#include "io/program_file.hpp"

namespace saddle {

// An LP or a QP in a form of which each rank reads its own share. docs/cluster.md describes it.

inline constexpr std::string_view program_binary_ending = ".saddle";

bool is_program_binary(std::string_view first_bytes);

/// Collective, like the next.
ProgramFile read_program_binary(const Comm& comm, const std::string& path);
void write_program_binary(OutputFile& file, const ProgramFile& program);

}  // namespace saddle
