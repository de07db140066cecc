# Defines PETSc::PETSc from PETSc's pkg-config file. PETSC_DIR and PETSC_ARCH, as CMake or
# environment variables, take precedence over the system's installation.

include(FindPackageHandleStandardArgs)
find_package(PkgConfig REQUIRED QUIET)

foreach(variable PETSC_DIR PETSC_ARCH)
  if(NOT ${variable})
    set(${variable} "$ENV{${variable}}")
  endif()
endforeach()

set(_petsc_saved_path "$ENV{PKG_CONFIG_PATH}")
if(PETSC_DIR)
  set(ENV{PKG_CONFIG_PATH}
      "${PETSC_DIR}/${PETSC_ARCH}/lib/pkgconfig:${PETSC_DIR}/lib/pkgconfig:${_petsc_saved_path}")
endif()
pkg_search_module(PC_PETSc QUIET IMPORTED_TARGET GLOBAL PETSc petsc)
set(ENV{PKG_CONFIG_PATH} "${_petsc_saved_path}")

find_package_handle_standard_args(
  PETSc
  REQUIRED_VARS PC_PETSc_LINK_LIBRARIES
  VERSION_VAR PC_PETSc_VERSION
  REASON_FAILURE_MESSAGE "Install libpetsc-real-dev, or set PETSC_DIR and PETSC_ARCH.")

if(PETSc_FOUND AND NOT TARGET PETSc::PETSc)
  add_library(PETSc::PETSc INTERFACE IMPORTED GLOBAL)
  target_link_libraries(PETSc::PETSc INTERFACE PkgConfig::PC_PETSc)
  # The headers of a PETSc that was configured --with-cxx=0 lack these, and need them in C++.
  find_file(PETSc_CONFIGURATION petscconf.h HINTS ${PC_PETSc_INCLUDE_DIRS} REQUIRED NO_CACHE)
  file(STRINGS ${PETSc_CONFIGURATION} _petsc_knows_cxx REGEX PETSC_FUNCTION_NAME_CXX)
  if(NOT _petsc_knows_cxx)
    set(PETSc_DEFINITIONS -DPETSC_FUNCTION_NAME_CXX=__func__ -DPETSC_CXX_RESTRICT=__restrict)
    target_compile_definitions(PETSc::PETSc INTERFACE ${PETSc_DEFINITIONS})
  endif()
endif()

# PETSc_BLAS_LIBRARIES: the BLAS that PETSc was built with, since a process must not mix two.
set(PETSc_BLAS_LIBRARIES)
foreach(name IN LISTS PC_PETSc_STATIC_LIBRARIES)
  if(name MATCHES "blas|blis|^mkl_|^sci_|^armpl|^essl")
    find_library(PETSc_${name}_LIBRARY ${name} HINTS ${PC_PETSc_STATIC_LIBRARY_DIRS})
    if(PETSc_${name}_LIBRARY)
      list(APPEND PETSc_BLAS_LIBRARIES ${PETSc_${name}_LIBRARY})
    endif()
  endif()
endforeach()
