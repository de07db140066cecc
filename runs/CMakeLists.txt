add_executable(bench_step bench/step.cpp)
add_executable(solve_programs bench/solve_programs.cpp)
add_executable(bench_plain_ksp bench/plain_ksp.cpp)
foreach(name bench_step solve_programs bench_plain_ksp)
  saddle_configure(${name})
  target_link_libraries(${name} PRIVATE saddle)
endforeach()

# These use the public API alone.
function(saddle_add_example name source)
  add_executable(${name} ${source})
  saddle_warn(${name})
  target_link_libraries(${name} PRIVATE Saddle::saddle)
endfunction()

# A page's C++ blocks, one after another, are one program.
function(saddle_add_tutorial name page)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${Saddle_SOURCE_DIR}/docs/${page})
  file(READ ${Saddle_SOURCE_DIR}/docs/${page} text)
  set(code "")
  while(text MATCHES "```cpp\n([^`]*)```(.*)")
    string(APPEND code "${CMAKE_MATCH_1}")
    set(text "${CMAKE_MATCH_2}")
  endwhile()
  file(CONFIGURE OUTPUT ${name}.cpp CONTENT "@code@" @ONLY)
  saddle_add_example(${name} ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
endfunction()

saddle_add_tutorial(tutorial library.md)
saddle_add_example(sum_of_games papers/sum_of_games.cpp)
foreach(name own_gradients own_matrices denoise wgan)
  saddle_add_example(${name} examples/${name}.cpp)
endforeach()

if(SADDLE_BUILD_TESTS)
  foreach(name tutorial own_gradients own_matrices denoise wgan)
    add_test(NAME example_${name}
             COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 2 $<TARGET_FILE:${name}>)
  endforeach()
endif()

if(TARGET saddle_torch)
  saddle_add_tutorial(neural_tutorial neural.md)
  file(GLOB experiment_sources CONFIGURE_DEPENDS papers/neural/*.cpp)
  add_executable(neural EXCLUDE_FROM_ALL ${experiment_sources})
  saddle_warn(neural)
  set_target_properties(neural PROPERTIES UNITY_BUILD ON)
  target_link_libraries(neural PRIVATE Boost::iostreams Boost::program_options
                                       nlohmann_json::nlohmann_json)
  foreach(name neural neural_tutorial)
    target_link_libraries(${name} PRIVATE Saddle::torch)
    target_compile_options(${name} PRIVATE -O0)  # LibTorch does the work
  endforeach()
  if(SADDLE_BUILD_TESTS)
    add_test(NAME example_neural_tutorial
             COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 2 $<TARGET_FILE:neural_tutorial>)
    set_tests_properties(example_neural_tutorial PROPERTIES LABELS torch)
  endif()
endif()
