tp360_tests(jit base isa cpu jit asm link)
