tp360_benchmark(assembler asm)
