find_package(GTest CONFIG REQUIRED)

file(GLOB test_sources CONFIGURE_DEPENDS support/*.cpp */*_test.cpp)
add_executable(saddle_tests ${test_sources})
saddle_configure(saddle_tests)
target_include_directories(saddle_tests PRIVATE .)
target_link_libraries(saddle_tests PRIVATE saddle GTest::gmock)
target_precompile_headers(saddle_tests PRIVATE ${common_headers} <random> <gmock/gmock.h>)
# The library does the work, and optimising the tests would double their build time.
target_compile_options(saddle_tests PRIVATE -O0)
set_target_properties(saddle_tests PROPERTIES ENABLE_EXPORTS ON)

# A launch costs half a second, so each rank count runs all the tests in one.
foreach(ranks 1 2 3)
  add_test(NAME library_on_${ranks}_ranks
           COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:saddle_tests>)
  set_tests_properties(library_on_${ranks}_ranks PROPERTIES TIMEOUT 240)
endforeach()

add_executable(dump_files tools/dump_files.cpp)
saddle_configure(dump_files)
target_compile_options(dump_files PRIVATE -O0)
target_link_libraries(dump_files PRIVATE saddle nlohmann_json::nlohmann_json)
