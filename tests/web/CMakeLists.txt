tp360_tests(web)
add_dependencies(test_web tp360 tp360-res)
