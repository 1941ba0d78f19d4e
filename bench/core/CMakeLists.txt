tp360_benchmark(core base cpu jit asm link m)
