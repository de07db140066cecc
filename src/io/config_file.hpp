#pragma once

#include <string>

#include "parallel/comm.hpp"

namespace saddle {

/// Collective. Calls set(name, value) on every rank for each `name = value` of an INI file. A name
/// alone means yes, sections only group lines, and # or ; begins a comment.
void read_config_file(const Comm& comm, const std::string& path,
                      FunctionRef<void(std::string, std::string)> set);

}  // namespace saddle
