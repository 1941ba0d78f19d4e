tp360_tests(packaging base)
add_dependencies(test_packaging tp360 tp360-res tp360-loadgen client_shared)
