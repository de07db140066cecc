add_executable(bench_step bench/step.cpp)
saddle_configure(bench_step)
target_link_libraries(bench_step PRIVATE saddle)

# These use the public API alone.
function(saddle_add_example name source)
  add_executable(${name} ${source})
  saddle_warn(${name})
  target_link_libraries(${name} PRIVATE Saddle::saddle)
endfunction()

# The tutorial's C++ blocks, one after another, are one program.
set(tutorial ${Saddle_SOURCE_DIR}/docs/library.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${tutorial})
file(READ ${tutorial} text)
set(code "")
while(text MATCHES "```cpp\n([^`]*)```(.*)")
  string(APPEND code "${CMAKE_MATCH_1}")
  set(text "${CMAKE_MATCH_2}")
endwhile()
file(CONFIGURE OUTPUT tutorial.cpp CONTENT "@code@" @ONLY)

saddle_add_example(tutorial ${CMAKE_CURRENT_BINARY_DIR}/tutorial.cpp)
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
