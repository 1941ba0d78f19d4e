tp360_tests(link base link)
add_dependencies(test_link tp360)
