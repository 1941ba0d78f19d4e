tp360_tests(run base)
add_dependencies(test_run tp360)
