find_package(GTest CONFIG REQUIRED)

function(saddle_prepare_tests target)
  saddle_configure(${target})
  target_include_directories(${target} PRIVATE .)
  target_link_libraries(${target} PRIVATE saddle GTest::gmock)
  # The library does the work, and optimising the tests would double their build time.
  target_compile_options(${target} PRIVATE -O0)
  set_target_properties(${target} PROPERTIES ENABLE_EXPORTS ON)
endfunction()

# A launch costs half a second, so each rank count runs all the tests in one.
function(saddle_add_tests label target)
  saddle_prepare_tests(${target})
  foreach(ranks 1 2 3)
    add_test(NAME ${label}_on_${ranks}_ranks
             COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:${target}>)
    set_tests_properties(${label}_on_${ranks}_ranks PROPERTIES TIMEOUT 240 LABELS ${label})
  endforeach()
endfunction()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support OBJECT ${support_sources})
saddle_prepare_tests(test_support)

file(GLOB test_sources CONFIGURE_DEPENDS */*_test.cpp)
file(GLOB neural_tests CONFIGURE_DEPENDS neural/*_test.cpp)
list(REMOVE_ITEM test_sources ${neural_tests})
add_executable(saddle_tests ${test_sources} $<TARGET_OBJECTS:test_support>)
saddle_add_tests(library saddle_tests)
target_precompile_headers(saddle_tests PRIVATE ${common_headers} <random> <gmock/gmock.h>)

target_compile_definitions(saddle_tests PRIVATE FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")

add_executable(release_0_1 compatibility/release_0_1.cpp)
saddle_warn(release_0_1)
target_compile_options(release_0_1 PRIVATE -O0)
target_link_libraries(release_0_1 PRIVATE Saddle::saddle)
add_test(NAME program_for_release_0_1
         COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 2 $<TARGET_FILE:release_0_1>)

if(TARGET saddle_torch)
  add_executable(saddle_torch_tests ${neural_tests} $<TARGET_OBJECTS:test_support>)
  saddle_add_tests(torch saddle_torch_tests)
  target_link_libraries(saddle_torch_tests PRIVATE saddle_torch)
endif()

add_executable(dump_files tools/dump_files.cpp)
saddle_configure(dump_files)
target_compile_options(dump_files PRIVATE -O0)
target_link_libraries(dump_files PRIVATE saddle nlohmann_json::nlohmann_json)
