tp360_tests(base base)
