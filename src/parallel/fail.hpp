#pragma once

#include <fmt/format.h>

#include <utility>

#include "saddle/error.hpp"

namespace saddle {

/// Throws an InputError. Call it on all ranks alike, or inside Comm::agree.
template <class... Args>
[[noreturn]] void reject(fmt::format_string<Args...> message, Args&&... args) {
  throw InputError(fmt::format(message, std::forward<Args>(args)...));
}

/// Runs `work`, and puts a file's name in front of any InputError.
template <class Work>
auto blaming(std::string_view path, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    reject("{}: {}", path, error.what());
  }
}

/// Throws an Error, for a failure that is not the input's fault, such as a full disk.
template <class... Args>
[[noreturn]] void fail(fmt::format_string<Args...> message, Args&&... args) {
  throw Error(fmt::format(message, std::forward<Args>(args)...));
}

}  // namespace saddle
