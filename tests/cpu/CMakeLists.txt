tp360_tests(cpu base isa cpu jit)
