option(SADDLE_WERROR "Treat compiler warnings as errors" OFF)

# The settings of every target that this project compiles.
function(saddle_configure target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor
                                           -fopenmp-simd $<$<BOOL:${SADDLE_WERROR}>:-Werror>)
  # GCC 12 warns falsely of overlap inside std::string (GCC bug 105329).
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
  target_include_directories(${target} PRIVATE ${Saddle_SOURCE_DIR}/src)
  target_link_libraries(${target} PRIVATE fmt::fmt)
endfunction()
