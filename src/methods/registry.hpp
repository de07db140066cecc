#pragma once

#include <span>

#include "methods/method.hpp"

namespace saddle {

struct CustomMethod;

/// The command line, `saddle methods` and the cross-product tests all follow from this table.
std::span<const MethodInfo> method_table();

/// Every parameter of its methods, once.
std::span<const ParameterInfo> parameter_table();

/// Throws InputError for an unknown name.
const MethodInfo& find_method(std::string_view name);

/// Throws InputError for a value outside its range.
void require_in_range(const Parameters::Values& values);

/// The result refers to `method`.
MethodInfo describe_custom(const CustomMethod& method);

}  // namespace saddle
