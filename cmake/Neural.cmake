# The optional library Saddle::torch.

add_library(saddle_torch SHARED ${neural_sources})
add_library(Saddle::torch ALIAS saddle_torch)
saddle_configure(saddle_torch)
target_link_libraries(saddle_torch PUBLIC saddle torch)
# LibTorch's headers take most of a minute to parse, so each target that uses them does it once.
set_target_properties(saddle_torch PROPERTIES UNITY_BUILD ON EXPORT_NAME torch
                      VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
                      INSTALL_RPATH "$ORIGIN" INSTALL_RPATH_USE_LINK_PATH ON)

# A component of its own keeps LibTorch out of the .deb's dependencies.
install(TARGETS saddle_torch EXPORT SaddleTorchTargets LIBRARY COMPONENT torch)
install(EXPORT SaddleTorchTargets NAMESPACE Saddle:: DESTINATION ${package_dir} COMPONENT torch)
