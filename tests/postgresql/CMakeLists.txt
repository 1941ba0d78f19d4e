tp360_tests(postgresql base)
