tp360_tests(workers workers)
