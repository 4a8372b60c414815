find_package(benchmark REQUIRED)

add_executable(periastron_passes passes.cpp mesh.cpp)
target_link_libraries(periastron_passes PRIVATE periastron_core benchmark::benchmark)
# It measures nothing here; it only shows that the cases still run.
add_test(NAME bench.passes COMMAND periastron_passes "--benchmark_filter=/sedov/|mesh" --benchmark_min_time=0.01)
