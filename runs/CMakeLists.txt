add_executable(bench_step bench/step.cpp)
saddle_configure(bench_step)
target_link_libraries(bench_step PRIVATE saddle)
