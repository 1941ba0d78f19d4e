tp360_tests(isa base isa)
