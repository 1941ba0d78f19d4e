tp360_tests(reservations reservations_tool)
add_dependencies(test_reservations tp360 tp360-res)
