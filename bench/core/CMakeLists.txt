tp360_benchmark(core base cpu jit asm link m)
add_dependencies(bench_core tp360)
