#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "methods/method.hpp"

namespace saddle {

struct CustomMethod;

struct MethodInfo {
  std::string_view name;
  std::string_view description;
  std::string_view applies_to;
  std::vector<std::string_view> parameters;
  std::function<std::unique_ptr<Method>(const Setup&)> make;
  bool equilibrates = false;
  /// Whether it is one of `auto`'s own, and so no textbook iteration on the problem as given.
  bool centres = false;
};

/// The command line, `saddle methods` and the cross-product tests all follow from this table.
std::span<const MethodInfo> method_table();

/// Throws InputError for an unknown name.
const MethodInfo& find_method(std::string_view name);

/// The result refers to `method`.
MethodInfo describe_custom(const CustomMethod& method);

/// Collective. The method, on the equilibrated problem if the parameter `scale` asks for that.
std::unique_ptr<Method> make_method(const MethodInfo& info, const Setup& setup);
std::unique_ptr<Method> make_scaled(const MethodInfo& info, const Setup& setup);

/// Collective. The method on the model's centred problem, which it starts from 0 if `setup` does.
std::unique_ptr<Method> make_centred(const MethodInfo& info, const Setup& setup, Centring centring);

std::unique_ptr<Method> make_gda(const Setup& setup);
std::unique_ptr<Method> make_alternating_gda(const Setup& setup);
std::unique_ptr<Method> make_smoothed_gda(const Setup& setup);
std::unique_ptr<Method> make_dgda(const Setup& setup);
std::unique_ptr<Method> make_extragradient(const Setup& setup);
std::unique_ptr<Method> make_ogda(const Setup& setup);
std::unique_ptr<Method> make_proximal_point(const Setup& setup);
std::unique_ptr<Method> make_newton_proximal_point(const Setup& setup);
std::unique_ptr<Method> make_adaptive_extragradient(const Setup& setup);
std::unique_ptr<Method> make_adam(const Setup& setup);
std::unique_ptr<Method> make_rmsprop(const Setup& setup);
std::unique_ptr<Method> make_extra_adam(const Setup& setup);
std::unique_ptr<Method> make_krylov(const Setup& setup);
std::unique_ptr<Method> make_pdhg(const Setup& setup);
std::unique_ptr<Method> make_multipliers(const Setup& setup);

}  // namespace saddle
