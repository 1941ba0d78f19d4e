tp360_tests(macros base)
add_dependencies(test_macros tp360)
