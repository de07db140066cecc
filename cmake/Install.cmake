# cmake --install, the CMake and pkg-config packages, and CPack's .deb.

include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/Saddle)
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(saddle_cli PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
# A cluster's PETSc and MPI are seldom on the loader's path.
set_target_properties(saddle saddle_cli PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS saddle EXPORT SaddleTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS saddle_cli)
install(PROGRAMS runs/saddle_plot.py TYPE BIN RENAME saddle-plot)
install(DIRECTORY include/saddle TYPE INCLUDE)
install(DIRECTORY docs runs/slurm runs/examples runs/samples TYPE DOC)
install(FILES packaging/saddle.bash
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME saddle)

install(EXPORT SaddleTargets NAMESPACE Saddle:: DESTINATION ${package_dir})
configure_package_config_file(cmake/SaddleConfig.cmake.in SaddleConfig.cmake
                              INSTALL_DESTINATION ${package_dir})
write_basic_package_version_file(SaddleConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/SaddleConfig.cmake ${PROJECT_BINARY_DIR}/SaddleConfigVersion.cmake
              cmake/FindPETSc.cmake DESTINATION ${package_dir})

# These name the PETSc and the MPI of this build, since no other will do.
file(RELATIVE_PATH pc_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
set(include_flags ${PC_PETSc_INCLUDE_DIRS} ${MPI_CXX_INCLUDE_DIRS})
list(TRANSFORM include_flags PREPEND -I)
list(APPEND include_flags ${PETSc_DEFINITIONS})
list(JOIN include_flags " " include_flags)
list(JOIN PC_PETSc_LDFLAGS " " petsc_libraries)
list(JOIN MPI_CXX_LIBRARIES " " mpi_libraries)
set(run_paths "")
foreach(library IN LISTS PC_PETSc_LINK_LIBRARIES MPI_CXX_LIBRARIES)
  cmake_path(GET library PARENT_PATH folder)
  if(folder AND NOT folder IN_LIST CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES)
    string(APPEND run_paths ":${folder}")
  endif()
endforeach()
foreach(file saddle.pc saddle.1 saddle.modulefile)
  configure_file(packaging/${file}.in ${file} @ONLY)
endforeach()
install(FILES ${PROJECT_BINARY_DIR}/saddle.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(FILES ${PROJECT_BINARY_DIR}/saddle.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/saddle.modulefile DESTINATION ${CMAKE_INSTALL_DATADIR}/saddle)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME saddle)
  set(CPACK_INSTALL_CMAKE_PROJECTS ${PROJECT_BINARY_DIR} Saddle Unspecified /)
  set(CPACK_PACKAGE_CONTACT "The Saddle maintainers" CACHE STRING "The .deb's maintainer")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS python3-matplotlib)
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS libpetsc-real-dev)
  include(CPack)
endif()
