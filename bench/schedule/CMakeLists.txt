tp360_benchmark(schedule reservations_tool test_support lib::zlib)
add_dependencies(bench_schedule tp360 tp360-res)
