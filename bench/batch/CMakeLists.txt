tp360_benchmark(batch base client loadgen)
add_dependencies(bench_batch tp360 tp360-res)
