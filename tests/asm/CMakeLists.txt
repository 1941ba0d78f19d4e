tp360_tests(asm asm)
add_dependencies(test_asm tp360)
