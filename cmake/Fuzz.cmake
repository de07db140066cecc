# The readers and what they rest on, built again with libFuzzer and the sanitizers. It needs Clang.

file(GLOB fuzzed_sources CONFIGURE_DEPENDS src/io/*.cpp src/parallel/*.cpp)
add_executable(readers_fuzzer tests/fuzz/readers_fuzzer.cpp ${fuzzed_sources}
                              src/matrix/entries.cpp src/matrix/local_matrix.cpp
                              src/linalg/vectors.cpp src/load/data_columns.cpp)
saddle_configure(readers_fuzzer)
target_compile_features(readers_fuzzer PRIVATE cxx_std_20)
target_precompile_headers(readers_fuzzer PRIVATE ${common_headers})
target_include_directories(readers_fuzzer PRIVATE include)
target_include_directories(readers_fuzzer SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_link_libraries(readers_fuzzer PRIVATE PETSc::PETSc MPI::MPI_CXX saddle_formats
                                             nlohmann_json::nlohmann_json)
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(readers_fuzzer PRIVATE ${sanitizers} -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS)
target_link_options(readers_fuzzer PRIVATE ${sanitizers})
