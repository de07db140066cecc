# The optional library Saddle::torch.

# Merely loading LibTorch 2's package can fail, as when it misses CUDA, so AUTO never loads it.
set(flags_without_torch "${CMAKE_CXX_FLAGS}")
if(SADDLE_TORCH STREQUAL AUTO)
  find_package(Torch 1.13.0 EXACT CONFIG QUIET)
  if(NOT Torch_FOUND)
    find_package(Torch 1.13.1 EXACT CONFIG QUIET)
  endif()
else()
  find_package(Torch 1.13 CONFIG QUIET)
endif()
set(CMAKE_CXX_FLAGS "${flags_without_torch}")

set(has_old_abi OFF)
if(TORCH_CXX_FLAGS MATCHES "_GLIBCXX_USE_CXX11_ABI=0")
  set(has_old_abi ON)
endif()
if(SADDLE_TORCH STREQUAL AUTO AND (NOT Torch_FOUND OR has_old_abi))
  return()
elseif(NOT Torch_FOUND)
  message(WARNING "LibTorch was not found, so Saddle::torch will not be built.")
  return()
elseif(has_old_abi)
  message(FATAL_ERROR "This LibTorch has the old C++ ABI, and cannot be linked with Saddle. "
                      "Use its cxx11-abi build, or -DSADDLE_TORCH=OFF.")
endif()

add_library(saddle_torch SHARED ${neural_sources})
add_library(Saddle::torch ALIAS saddle_torch)
saddle_configure(saddle_torch)
target_link_libraries(saddle_torch PUBLIC saddle torch)
# LibTorch 2 puts its own fmt on the include path, which need not match the library that we link.
target_compile_definitions(saddle_torch PRIVATE FMT_HEADER_ONLY)
# LibTorch's headers take most of a minute to parse, so each target that uses them does it once.
set_target_properties(saddle_torch PROPERTIES UNITY_BUILD ON EXPORT_NAME torch
                      VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
                      INSTALL_RPATH "$ORIGIN" INSTALL_RPATH_USE_LINK_PATH ON)

# A component of its own keeps LibTorch out of the .deb's dependencies.
install(TARGETS saddle_torch EXPORT SaddleTorchTargets LIBRARY COMPONENT torch)
install(EXPORT SaddleTorchTargets NAMESPACE Saddle:: DESTINATION ${package_dir} COMPONENT torch)
