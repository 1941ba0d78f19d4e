tp360_tests(hercules base isa cpu jit)
