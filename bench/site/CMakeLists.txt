tp360_benchmark(site bench_contenders Threads::Threads)
add_dependencies(bench_site tp360 tp360-res)
