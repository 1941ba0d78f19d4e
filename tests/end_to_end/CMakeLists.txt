tp360_tests(end_to_end base client)
