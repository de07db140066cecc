option(SADDLE_WERROR "Treat compiler warnings as errors" OFF)

function(saddle_warn target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor
                                           $<$<BOOL:${SADDLE_WERROR}>:-Werror>)
  # GCC 12 warns falsely where it inlines std::string's copies (GCC bug 105329 and its kin).
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    target_compile_options(${target} PRIVATE -Wno-restrict -Wno-array-bounds -Wno-stringop-overflow
                                             -Wno-stringop-overread)
  endif()
endfunction()

# The settings of a target that uses the library's own headers.
function(saddle_configure target)
  saddle_warn(${target})
  target_compile_options(${target} PRIVATE -fopenmp-simd -fno-math-errno)
  # `omp simd` only allows vectors, and a clone for an old processor may not gain by them.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>)
  target_include_directories(${target} PRIVATE ${Saddle_SOURCE_DIR}/src)
  target_link_libraries(${target} PRIVATE fmt::fmt)
endfunction()
